//! Downloads from servers as they are set up in practice, all on loopback.

mod content;
mod file_server;
mod freshness;
mod https;
mod passwords;
mod proxies;
mod urls;

use crate::support::{Finished, Sandbox};

const TEA: &str = r#"a = { name:"tea" }"#;
const SHOWN: &str = "Result = { 'name':\"tea\" }\n";

/// Prints the set `name`, with the cache in the sandbox and no proxy or certificate but those of
/// `environment`.
fn show(sandbox: &Sandbox, name: &str, environment: &[(&str, &str)]) -> Finished {
    let query = format!("set query {name}");
    let flags = ["run", "--expand", "--retries", "0", "--cache-dir", "cache", "-e", &query];
    let mut command = sandbox.command(&flags);
    for variable in ["http_proxy", "https_proxy", "all_proxy", "no_proxy", "ssl_cert_dir"] {
        command.env_remove(variable).env_remove(variable.to_uppercase());
    }
    command.envs(environment.iter().copied());
    Finished::of(command, "")
}

fn show_once(name: &str, environment: &[(&str, &str)]) -> Finished {
    show(&Sandbox::with(&[]), name, environment)
}
