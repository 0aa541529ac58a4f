//! Whom to trust and which proxy to take, as the system and the environment say.

use std::sync::Arc;

use rrbench_core::error::{Error, Result};
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Proxy, ProxyProtocol};

fn variable(name: &str) -> Option<String> {
    let value = |name: String| std::env::var(name).ok().filter(|value| !value.trim().is_empty());
    value(name.to_lowercase()).or_else(|| value(name.to_owned()))
}

/// The system's certificates, or those of `SSL_CERT_FILE` and `SSL_CERT_DIR`. Where the system has
/// none, Mozilla's list stands in.
pub(super) fn tls(is_needed: bool) -> Result<TlsConfig> {
    let found = rustls_native_certs::load_native_certs();
    let own: Vec<Certificate> =
        found.certs.iter().map(|der| Certificate::from_der(der).to_owned()).collect();
    let roots = match std::env::var_os("SSL_CERT_FILE") {
        _ if !own.is_empty() => RootCerts::from(own),
        Some(file) if is_needed => {
            return Err(Error::at(
                file.display(),
                "SSL_CERT_FILE names no readable certificate; correct it, or unset it",
            ));
        }
        _ => RootCerts::WebPki,
    };
    #[allow(deprecated, reason = "ring lacks post-quantum ciphers, but builds in seconds")]
    let ring = Arc::new(rustls::crypto::ring::default_provider());
    Ok(TlsConfig::builder().root_certs(roots).unversioned_rustls_crypto_provider(ring).build())
}

/// The scheme's own variable comes before `ALL_PROXY`, as in curl.
pub(super) fn proxy(is_https: bool) -> Result<Option<Proxy>> {
    let names = [if is_https { "HTTPS_PROXY" } else { "HTTP_PROXY" }, "ALL_PROXY"];
    let Some((name, address)) = names.into_iter().find_map(|name| Some((name, variable(name)?)))
    else {
        return Ok(None);
    };
    // The address may hold a password, so it is not repeated.
    let unusable =
        || Error::at(name, "is not the address of an HTTP proxy; write it as http://HOST:PORT");
    let parsed = Proxy::new(&address).map_err(|_| unusable())?;
    let mut proxy = Proxy::builder(parsed.protocol()).host(parsed.host()).port(parsed.port());
    if let Some(user) = parsed.username() {
        proxy = proxy.username(user).password(parsed.password().unwrap_or_default());
    }
    let exempt = variable("NO_PROXY").unwrap_or_default();
    let proxy = exempt
        .split(',')
        .map(str::trim)
        .filter(|host| !host.is_empty())
        .fold(proxy, |proxy, host| proxy.no_proxy(host));
    match parsed.protocol() {
        ProxyProtocol::Http | ProxyProtocol::Https => {
            proxy.build().map(Some).map_err(|_| unusable())
        }
        _ => Err(unusable()),
    }
}
