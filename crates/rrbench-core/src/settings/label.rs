//! Reads back the label of a swept method, such as `lwpls(buffer=100,past=2)`.

use serde_json::Value;

use super::{Document, Invalid, Map};

/// A value typed outside a config: TOML, or else text.
pub fn typed_value(text: &str) -> Value {
    let toml = Document::new("", &format!("value = {text}")).and_then(|d| d.parse::<Map>());
    toml.ok().and_then(|mut table| table.remove("value")).unwrap_or_else(|| text.into())
}

/// The name in `label`. The settings in its brackets, if it has any, are added to `parameters`.
pub fn read_label<'a>(label: &'a str, parameters: &mut Map) -> Result<&'a str, Invalid> {
    let Some((name, rest)) = label.split_once('(') else { return Ok(label) };
    let malformed = || {
        let shown: String = label.chars().take(80).collect();
        Invalid::whole(format!("`{shown}` is not of the form NAME(KEY=VALUE,KEY=VALUE)"))
    };
    for setting in settings(rest.strip_suffix(')').ok_or_else(malformed)?) {
        let (key, text) = setting.split_once('=').ok_or_else(malformed)?;
        let key = key.trim();
        if parameters.insert(key.to_owned(), typed_value(text.trim())).is_some() {
            return Err(Invalid::whole(format!("{key} is given twice; remove one")));
        }
    }
    Ok(name.trim())
}

/// Splits at the commas that are not inside a list.
fn settings(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    text.split(move |letter| {
        depth += i64::from(letter == '[') - i64::from(letter == ']');
        letter == ',' && depth == 0
    })
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::settings::sweep;

    #[test]
    fn every_label_of_a_sweep_reads_back() {
        let given = json!({"a": ["median-5", "x"], "b": [1, 0.25], "c": [[1, 2]], "d": [true]});
        for (parameters, suffix) in sweep(given.as_object().unwrap(), &Map::new()).unwrap() {
            let mut read = Map::new();
            assert_eq!(read_label(&format!("name{suffix}"), &mut read), Ok("name"));
            assert_eq!(read, parameters);
        }
    }
}
