//! What every page is set in. A page loads nothing, so it works offline and can travel alone.

use maud::{DOCTYPE, Markup, PreEscaped, html};

const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

/// A page that runs nothing.
pub(crate) fn document(title: &str, body: Markup) -> String {
    page(title, POLICY, body)
}

/// A page whose `script` reads `data` from the element `#data`.
pub(super) fn document_with_script(
    title: &str,
    body: Markup,
    script: &'static str,
    data: &serde_json::Value,
) -> String {
    // Nothing in the data can then close its element.
    let data = data.to_string().replace('<', "\\u003c");
    let body = html! {
        (body)
        script #data type="application/json" { (PreEscaped(data)) }
        script { (PreEscaped(script)) }
    };
    page(title, &format!("{POLICY}; script-src 'unsafe-inline'"), body)
}

fn page(title: &str, policy: &str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(policy);
                title { (title) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body { (body) }
        }
    };
    page.into_string()
}

/// As one part of an address.
pub(super) fn url_encoded(bytes: &[u8]) -> String {
    let encode = |&byte: &u8| {
        if byte.is_ascii_alphanumeric() || b"_-.".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    bytes.iter().map(encode).collect()
}
