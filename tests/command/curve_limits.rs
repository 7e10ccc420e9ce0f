//! Input past a limit is refused in little memory. The benchmark has the times.

use rig::command::{Home, Run};
use rig::hostile;

#[test]
fn each_limit_is_named_within_100_mb() {
    let home = Home::default();
    for (file, cause) in hostile::write_all(&home) {
        let (outcome, megabytes) = home.evenkeel(&format!("curves list {file}")).measured();
        assert!(outcome.code == Some(2) && outcome.stderr.contains(cause), "{file}: {outcome:?}");
        assert!(megabytes < 100.0, "{file} took {megabytes} MB");
    }
}

#[test]
fn input_at_the_limits_is_read() {
    let home = Home::default();
    let nested = format!("{}{}{}", "<a>".repeat(61), hostile::curves(1, 1), "</a>".repeat(61));
    for (text, curves) in
        [(hostile::curves(2000, 101), 2000), (hostile::curves(1, 1024), 1), (nested, 1)]
    {
        home.write("a.xml", text);
        assert_eq!(home.evenkeel("curves list a.xml").succeeds().lines().count(), 1 + curves);
    }
}
