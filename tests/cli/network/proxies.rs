//! SOCKS5 and HTTP proxies.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use super::{SHOWN, TEA, show_once};
use crate::site::{Site, reply};

/// A proxy that carries every connection to one site, whatever host is asked for.
pub struct Tunnel {
    pub address: String,
    hosts: Arc<Mutex<Vec<String>>>,
}

impl Tunnel {
    /// `login` is the `user:password` that it demands.
    pub fn socks(site: &Site, login: Option<&'static str>) -> Self {
        Self::start(site, move |client| socks_handshake(client, login))
    }

    #[cfg(target_os = "linux")]
    pub fn http(site: &Site) -> Self {
        Self::start(site, |mut client| {
            let lines = BufReader::new(client).lines().map_while(Result::ok);
            let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
            client.write_all(b"HTTP/1.1 200 Connection established\r\n\r\n").ok()?;
            Some(head.first()?.strip_prefix("CONNECT ")?.split(':').next()?.to_owned())
        })
    }

    fn start(site: &Site, greet: impl Fn(&TcpStream) -> Option<String> + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap().to_string();
        let target = site.url.split_once("//").unwrap().1.to_owned();
        let tunnel = Self { address, hosts: Arc::default() };
        let hosts = tunnel.hosts.clone();
        std::thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let Some(host) = greet(&client) else { continue };
                hosts.lock().unwrap().push(host);
                let server = TcpStream::connect(&target).unwrap();
                let back = (server.try_clone().unwrap(), client.try_clone().unwrap());
                for (mut from, mut to) in [(client, server), back] {
                    std::thread::spawn(move || {
                        _ = io::copy(&mut from, &mut to);
                        to.shutdown(Shutdown::Write)
                    });
                }
            }
        });
        tunnel
    }

    pub fn hosts(&self) -> Vec<String> {
        self.hosts.lock().unwrap().clone()
    }
}

/// The host that the client asks for, by RFC 1928 and RFC 1929.
fn socks_handshake(client: &TcpStream, login: Option<&str>) -> Option<String> {
    let read = |length: u8| {
        let mut bytes = vec![0; length.into()];
        { client }.read_exact(&mut bytes).ok().map(|()| bytes)
    };
    let text = || String::from_utf8(read(read(1)?[0])?).ok();
    let write = |bytes: &[u8]| { client }.write_all(bytes).ok();
    read(read(2)?[1])?;
    write(&[5, if login.is_some() { 2 } else { 0 }])?;
    if let Some(login) = login {
        read(1)?;
        let is_right = format!("{}:{}", text()?, text()?) == login;
        write(&[1, u8::from(!is_right)]).filter(|()| is_right)?;
    }
    let host = match read(4)?[3] {
        1 => Ipv4Addr::from(<[u8; 4]>::try_from(read(4)?).ok()?).to_string(),
        _ => text()?,
    };
    read(2)?;
    write(&[5, 0, 0, 1, 0, 0, 0, 0, 0, 0]).map(|()| host)
}

/// The address of a port that was free a moment ago.
fn dead_address() -> String {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string()
}

#[test]
fn a_socks_proxy_carries_the_request() {
    let site = Site::start(|_| reply(200, &[], TEA));
    let proxy = Tunnel::socks(&site, Some("ann:secret"));
    let through = |start: &str, name: &str| {
        show_once(name, &[("all_proxy", &format!("{start}@{}", proxy.address))])
    };
    let name = format!("{}/d.wdb#a", site.url);
    assert_eq!(through("socks5://ann:secret", &name).output(), SHOWN);
    assert_eq!(through("socks5h://ann:secret", "http://inner.invalid/d.wdb#a").output(), SHOWN);
    assert_eq!(proxy.hosts(), ["127.0.0.1", "inner.invalid"]);
    let mention = format!("the proxy socks5://{} wants another user:password@", proxy.address);
    through("socks5://ann:wrong", &name).assert_fails(3, &mention);
}

#[test]
fn no_proxy_exempts_addresses() {
    let (site, proxy) =
        (Site::start(|_| reply(200, &[], TEA)), Site::start(|_| reply(502, &[], "")));
    for variable in ["no_proxy", "NO_PROXY"] {
        for list in ["*", "example.test, *", "127.0.0.1", "127.0.0.0/8"] {
            let environment = [("http_proxy", proxy.url.as_str()), (variable, list)];
            assert_eq!(show_once(&format!("{}/d.wdb#a", site.url), &environment).output(), SHOWN);
        }
    }
    assert!(proxy.requests().is_empty());
}

#[test]
fn a_dead_proxy_is_named_without_its_password() {
    let site = Site::start(|_| reply(200, &[], TEA));
    for (kind, scheme) in [("http", "http"), ("http", "https"), ("socks5", "http")] {
        let address = dead_address();
        let name = format!("{}/d.wdb#a", site.url.replace("http", scheme));
        let finished =
            show_once(&name, &[("all_proxy", &format!("{kind}://ann:secret@{address}"))]);
        finished.assert_fails(3, &format!("the proxy {kind}://{address} cannot be reached"));
        assert!(!finished.stderr.contains("secret"));
    }
}

#[test]
fn what_a_proxy_refuses_is_not_blamed_on_the_server() {
    for (scheme, status, mention) in [
        ("http", 407, "answered 407"),
        ("http", 502, "answered 502"),
        ("https", 407, "wants another user:password@"),
        ("https", 403, "gave no connection"),
    ] {
        let proxy = Site::start(move |_| reply(status, &[], ""));
        show_once(&format!("{scheme}://inner.invalid/d.wdb"), &[("all_proxy", &proxy.url)])
            .assert_fails(3, &format!("the proxy {} {mention}", proxy.url));
    }
}
