//! The page, in headless Chromium. Run with `cargo test --test cli workbench -- --ignored`.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use reqwest::blocking::Client;
use serde_json::{Value, json};

use crate::serving::{Serving, client, eventually, send};
use crate::support::Sandbox;

/// A session of ChromeDriver, which finds Chromium by itself.
struct Browser {
    driver: Child,
    session: String,
    client: Client,
}

impl Browser {
    fn start(sandbox: &Sandbox) -> Self {
        let mut command = Command::new("chromedriver");
        let mut driver = (command.arg("--port=0").stdout(Stdio::piped()).spawn())
            .expect("chromedriver is on the PATH");
        let mut lines = BufReader::new(driver.stdout.take().unwrap()).lines().map_while(Result::ok);
        let port =
            lines.find_map(|line| Some(line.split_once("successfully on port ")?.1.to_owned()));
        std::thread::spawn(move || lines.count());
        let session = format!("http://127.0.0.1:{}/session", port.unwrap().trim_end_matches('.'));
        let mut browser = Self { driver, session, client: client() };
        let profile = format!("--user-data-dir={}", sandbox.path("profile").display());
        let mut flags = vec![
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--no-proxy-server",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            "--window-size=1400,900",
            &profile,
        ];
        // Chromium does not start as root with its sandbox on.
        if Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n") {
            flags.push("--no-sandbox");
        }
        let wanted =
            json!({ "goog:chromeOptions": { "args": flags }, "timeouts": { "implicit": 30_000 } });
        let started = browser.call("", json!({ "capabilities": { "alwaysMatch": wanted } }));
        browser.session += &format!("/{}", started["sessionId"].as_str().unwrap());
        browser
    }

    fn call(&self, path: &str, body: Value) -> Value {
        let (status, mut reply) =
            send(self.client.post(self.session.clone() + path).body(body.to_string()));
        assert_eq!(status, 200, "{path}: {reply}");
        reply["value"].take()
    }

    fn act(&self, selector: &str, action: &str, body: Value) {
        let found = self.call("/element", json!({ "using": "css selector", "value": selector }));
        let id = found.as_object().and_then(|found| found.values().next()?.as_str()).unwrap();
        self.call(&format!("/element/{id}/{action}"), body);
    }

    fn click(&self, selector: &str) {
        self.act(selector, "click", json!({}));
    }

    fn type_query(&self, text: &str) {
        self.act("#text", "clear", json!({}));
        self.act("#text", "value", json!({ "text": text }));
    }

    fn evaluate(&self, expression: &str) -> Value {
        self.call("/execute/sync", json!({ "script": format!("return {expression}"), "args": [] }))
    }

    /// Waits until the text, or else the description, of what `selector` finds holds `text`.
    #[track_caller]
    fn expect(&self, selector: &str, text: &str) {
        let all = format!("[...document.querySelectorAll('{selector}')]");
        let read = format!("{all}.map((found) => found.textContent || found.ariaLabel).join()");
        let holds = || self.evaluate(&read).as_str().unwrap().contains(text);
        eventually(&format!("`{text}` in {selector}"), holds);
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        _ = self.client.delete(&self.session).send();
        self.driver.kill().unwrap();
        self.driver.wait().unwrap();
    }
}

const HAS_INK: &str = "[...document.querySelectorAll('#graph canvas')].some((canvas) =>
    canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean))";

#[test]
#[ignore = "needs Chromium and ChromeDriver"]
fn a_typed_query_is_drawn_and_follows_an_edit() {
    let many = Vec::from_iter((0..120).map(|number| format!("n{number}:{{}}"))).join(", ");
    let shop =
        |items: &str| format!("many = {{ {many} }} stock = {{ {items} }} a = {{ a }} b = {{ b }}");
    let sandbox = Sandbox::with(&[("shop.wdb", &shop(r#"item:"tea", item:"rice""#))]);
    let server = Serving::loaded(&sandbox, &["shop.wdb"]);
    let browser = Browser::start(&sandbox);
    browser.call("/url", json!({ "url": server.url }));
    browser.expect("#equations", "'n0':{}");

    browser.expect("#browser .row", "n49 ");
    browser.click("[aria-label='Next page']");
    browser.expect("#browser .row", "n50 ");
    browser.click("[title='./shop.wdb#a']");
    browser.expect("#browser .row .equals", "= 1,= 1");
    browser.expect("#browser .aside", "equal tob");

    browser.type_query("set query { 'x':Missing }");
    browser.expect("#paint .mistake", "Missing");
    browser.expect("#mistakes", "1:17");

    browser.type_query("set query collect { 'sells':x where 'item':x in ./shop.wdb#stock }");
    browser.click("#run");
    browser.expect("#equations", r#"'sells':"tea""#);
    browser.expect("#graph", "3 nodes, 2 edges, 0 changed");
    eventually("the graph is painted", || browser.evaluate(HAS_INK) == true);

    browser.click("[title='./shop.wdb#stock']");
    browser.expect("#browser .row", "rice");
    sandbox.save("shop.wdb", &shop(r#"item:"tea", item:"<b>mate</b>""#));
    browser.expect("#equations ins", "<b>mate</b>");
    browser.expect("#equations del", "rice");
    browser.expect("#graph", "4 nodes, 3 edges, 2 changed");
    browser.expect("#browser .added", "<b>mate</b>");
    assert_eq!(browser.evaluate("document.querySelectorAll('b').length"), 0);

    browser.type_query("select upper(x) from x in (./shop.wdb#stock)/item");
    browser.click("#run");
    browser.expect("#verdict", "2 rows");
    browser.expect("#equations", "TEA");

    sandbox.save("shop.wdb", "stock = {");
    browser.expect("#trouble", "shop.wdb:1:");
    browser.call("/url", json!({ "url": "about:blank" }));
    eventually("the query is freed", || server.get("/status")["queries"] == 0);
}
