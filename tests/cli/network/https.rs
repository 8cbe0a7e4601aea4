//! https, with certificates made for the test. Only on Linux does a variable name whom to trust.
#![cfg(target_os = "linux")]

use std::io::{Read, Write};
use std::net::TcpListener;
use std::sync::Arc;

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use rustls::ServerConfig;
use rustls::pki_types::PrivateKeyDer;

use super::proxies::Tunnel;
use super::{SHOWN, TEA, show};
use crate::site::{Site, reply};
use crate::support::{Finished, Sandbox};

const TRUSTED: (&str, &str) = ("SSL_CERT_FILE", "authority.pem");

struct Authority(CertifiedIssuer<'static, KeyPair>);

impl Authority {
    fn new(name: &str) -> Self {
        let mut params = CertificateParams::default();
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        params.distinguished_name.push(DnType::CommonName, name);
        Self(CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap())
    }

    fn sandbox(&self) -> Sandbox {
        Sandbox::with(&[(TRUSTED.1, &self.0.pem())])
    }

    fn certify(&self, host: &str, adjust: fn(&mut CertificateParams)) -> Arc<ServerConfig> {
        let mut params = CertificateParams::new([host.to_owned()]).unwrap();
        adjust(&mut params);
        let key = KeyPair::generate().unwrap();
        let chain = vec![params.signed_by(&key, &self.0).unwrap().der().clone()];
        let key = PrivateKeyDer::Pkcs8(key.serialize_der().into());
        #[expect(deprecated, reason = "it is the provider that the product is built with")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let config = ServerConfig::builder_with_provider(provider);
        let config = config.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
        Arc::new(config.with_single_cert(chain, key).unwrap())
    }

    fn loopback(&self) -> Arc<ServerConfig> {
        self.certify("127.0.0.1", |_| {})
    }
}

#[test]
fn a_trusted_server_is_read_directly_and_through_proxies() {
    let authority = Authority::new("ours");
    let site = Site::start_tls(authority.loopback(), |_| reply(200, &[], TEA));
    let (sandbox, name) = (authority.sandbox(), format!("{}/d.wdb#a", site.url));
    assert_eq!(show(&sandbox, &name, &[TRUSTED]).output(), SHOWN);
    for (scheme, proxy) in [("http", Tunnel::http(&site)), ("socks5", Tunnel::socks(&site, None))] {
        let url = format!("{scheme}://{}", proxy.address);
        assert_eq!(show(&sandbox, &name, &[TRUSTED, ("https_proxy", &url)]).output(), SHOWN);
        assert_eq!(proxy.hosts(), ["127.0.0.1"]);
    }
}

#[test]
fn a_bad_certificate_is_explained_in_words() {
    let ours = Authority::new("ours");
    let here = |adjust| ours.certify("127.0.0.1", adjust);
    for (config, mention) in [
        (Authority::new("theirs").loopback(), "is from an unknown issuer; to trust it"),
        (ours.certify("other.test", |_| {}), "is for another host than 127.0.0.1"),
        (here(|it| it.not_after = rcgen::date_time_ymd(2001, 1, 1)), "has expired"),
        (here(|it| it.not_before = rcgen::date_time_ymd(3001, 1, 1)), "is not valid yet"),
        (
            here(|it| it.is_ca = IsCa::Ca(BasicConstraints::Unconstrained)),
            "is that of an authority",
        ),
    ] {
        let site = Site::start_tls(config, |_| reply(200, &[], TEA));
        let finished = show(&ours.sandbox(), &format!("{}/d.wdb#a", site.url), &[TRUSTED]);
        finished.assert_fails(3, &format!("the server's certificate {mention}"));
        assert!(site.requests().is_empty());
    }
}

#[test]
fn a_port_without_tls_is_explained() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let name = format!("https://{}/d.wdb#a", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        _ = stream.read(&mut [0; 4096]);
        stream.write_all(&reply(400, &[], "")).unwrap();
    });
    show(&Sandbox::with(&[]), &name, &[]).assert_fails(3, "does not speak https");
}

#[test]
fn a_redirect_down_to_http_is_told_and_gets_no_password() {
    let plain = Site::start(|request| match request.header("if-none-match") {
        Some(_) => reply(304, &[], ""),
        None => reply(200, &["ETag: \"1\""], TEA),
    });
    let (authority, target) = (Authority::new("ours"), format!("Location: {}/d.wdb", plain.url));
    let site = Site::start_tls(authority.loopback(), move |_| reply(302, &[&target], ""));
    let (sandbox, url) = (authority.sandbox(), site.url.replace("//", "//ann:secret@"));
    let mention = format!("redirects from https to {}/d.wdb", plain.url);
    for _ in 0..2 {
        let finished = show(&sandbox, &format!("{url}/d.wdb#a"), &[TRUSTED]);
        assert!(finished.stderr.contains(&mention), "{}", finished.stderr);
        assert_eq!(finished.output(), SHOWN);
    }
    assert!(plain.requests().iter().all(|request| request.header("authorization").is_none()));
    let mut command =
        sandbox.command(&["run", "-e", &format!("library load {url}/l; set query {{}}")]);
    command.env(TRUSTED.0, TRUSTED.1);
    let finished = Finished::of(command, "");
    assert!(finished.status != Some(0) && finished.stderr.contains(&mention), "{finished:?}");
}
