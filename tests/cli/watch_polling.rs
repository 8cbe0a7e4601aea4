//! `watch` where no events come, and paths that climb out of a symbolic link.

use std::fs;
use std::os::unix::fs::symlink;

use crate::support::Sandbox;
use crate::watching::Watching;

const X: &str = "a = { x:{} }";
const Y: &str = "a = { y:{} }";

/// Gives `file` a second name, through which a write sends no event to its directory.
fn link_elsewhere(sandbox: &Sandbox, file: &str) {
    fs::create_dir_all(sandbox.path("elsewhere")).unwrap();
    fs::hard_link(sandbox.path(file), sandbox.path("elsewhere").join(file)).unwrap();
}

#[test]
fn writes_that_send_no_event_are_found() {
    let sandbox = Sandbox::with(&[("d.wdb", X), ("q.delta", "set query ./d.wdb#a")]);
    let mut watch = Watching::json(&sandbox, &["--expand", "--poll", "0.02", "q.delta"]);
    watch.expect(&["{x}"]);
    ["d.wdb", "q.delta"].iter().for_each(|file| link_elsewhere(&sandbox, file));
    let modified = fs::metadata(sandbox.path("d.wdb")).unwrap().modified().unwrap();
    sandbox.write("elsewhere/d.wdb", Y);
    fs::File::open(sandbox.path("elsewhere/d.wdb")).unwrap().set_modified(modified).unwrap();
    assert_eq!((watch.epoch().unwrap().len(), watch.results()), (1, vec!["{y}".to_owned()]));
    sandbox.write("elsewhere/d.wdb", "a = {");
    watch.expect_error("d.wdb");
    sandbox.write("elsewhere/d.wdb", X);
    watch.expect(&["{x}"]);
    sandbox.write("elsewhere/q.delta", "set query { 'in':./d.wdb#a }");
    watch.expect(&["{in{x}}"]);
}

#[test]
fn a_save_that_events_report_gets_no_second_epoch_from_a_poll() {
    let sandbox = Sandbox::with(&[("a.wdb", "a = { '0':{} }")]);
    let query = "set query (./a.wdb#a U {})";
    let mut watch = Watching::json(&sandbox, &["--poll", "0.001", "-e", query]);
    watch.expect(&["{0}"]);
    for save in 1..=100 {
        let write = if save % 2 == 0 { Sandbox::write } else { Sandbox::save };
        write(&sandbox, "a.wdb", &format!("a = {{ '{save}':{{}} }}"));
        let lines = watch.epoch().unwrap();
        assert_eq!((lines.len(), watch.results()), (1, vec![format!("{{{save}}}")]));
        if save % 50 < 2 {
            // Leaves the polls time for their mistake.
            std::thread::sleep(std::time::Duration::from_millis(300));
        }
    }
}

/// `wrapper` has watches refused, for a reason that holds `mention`.
#[cfg(target_os = "linux")]
fn goes_on_by_polling(wrapper: &[&str], mention: &str) {
    let sandbox = Sandbox::with(&[("one/d.wdb", X)]);
    let arguments = ["watch", "--poll", "0.02", "-e", "set query ./one/d.wdb#a"];
    let watch = Watching::merged(&sandbox, sandbox.wrapped(wrapper, &arguments));
    let warning = watch.line();
    assert!(warning.starts_with("warning: cannot watch"), "{warning}");
    assert!(warning.contains(mention) && warning.contains("--poll"), "{warning}");
    let expect = |wanted: &str| {
        let mut lines = std::iter::repeat_with(|| watch.line());
        let line = lines.find(|line| line.contains(wanted) || line.contains("warning")).unwrap();
        assert!(line.contains(wanted), "{line}");
    };
    expect("'x'");
    sandbox.save("one/d.wdb", Y);
    expect("+ 'y'");
    fs::remove_dir_all(sandbox.path("one")).unwrap();
    expect("no such file");
    sandbox.write("one/d.wdb", X);
    expect("+ 'x'");
}

#[cfg(target_os = "linux")]
#[test]
fn without_inotify_there_is_one_warning_and_polling() {
    // notify needs three descriptors.
    goes_on_by_polling(&["sh", "-c", "ulimit -n 5; exec \"$@\"", "sh"], "max_user_instances");
}

#[cfg(target_os = "linux")]
#[test]
fn without_enough_watches_there_is_one_warning_and_polling() {
    // The limit is that of a new user namespace, which some systems do not grant.
    let script = "echo 1 > /proc/sys/user/max_inotify_watches && exec \"$@\"";
    let wrapper = ["unshare", "-Ur", "sh", "-c", script, "sh"];
    let trial = Sandbox::with(&[]).wrapped(&wrapper, &["--version"]).output();
    if trial.is_ok_and(|trial| trial.status.success()) {
        goes_on_by_polling(&wrapper, "max_user_watches");
    }
}

#[test]
fn a_path_climbs_from_where_a_link_leads() {
    let sandbox = Sandbox::with(&[
        ("a.json", r#"{"wrong":{}}"#),
        ("q.delta", "boolean query false"),
        ("real/a.json", r#"{"x":{}}"#),
        ("real/q.delta", "set query ./a.json"),
        ("real/sub/up.delta", "set query ../a.json"),
    ]);
    symlink("real/sub", sandbox.path("link")).unwrap();
    let ways: [&[&str]; 4] = [
        &["-e", "set query ./link/../a.json"],
        &["-e", "set query D", "--set", "D=link/../a.json"],
        &["link/up.delta"],
        &["link/../q.delta"],
    ];
    let mut watches = ways.map(|way| {
        let arguments = [&["--expand"], way].concat();
        let output = sandbox.run(&[&["run"], &arguments[..]].concat()).output();
        assert_eq!(output, "Result = { 'x':{} }\n", "{way:?}");
        let mut watch = Watching::json(&sandbox, &arguments);
        watch.expect(&["{x}"]);
        watch
    });
    sandbox.save("real/a.json", r#"{"y":{}}"#);
    watches.iter_mut().for_each(|watch| _ = watch.expect(&["{y}"]));
    sandbox.save("real/q.delta", "set query { 'z':{} }");
    watches[3].expect(&["{z}"]);
}
