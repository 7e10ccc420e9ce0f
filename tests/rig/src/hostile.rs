//! Curve files that are past a limit.

use crate::command::Home;

const INCLUDING: &str = r#"<volumes xmlns:xi="http://www.w3.org/2001/XInclude">"#;

/// A file with this many curves, each of this many points.
pub fn curves(count: usize, points: usize) -> String {
    let points: String =
        (0..points).map(|index| format!("<point>{index},-{}</point>\n", 10 * index)).collect();
    let volume = |n| format!("<volume stream='s{n}' deviceCategory='d'>\n{points}</volume>\n");
    format!("<volumes>\n{}</volumes>", (0..count).map(volume).collect::<String>())
}

/// Writes the files, and returns each one's name and a substring of its expected error.
pub fn write_all(home: &Home) -> Vec<(String, &'static str)> {
    let including = |file: &str| format!("{INCLUDING}<xi:include href='{file}'/></volumes>");
    for depth in 1..=9 {
        home.write(&format!("deep{depth}.xml"), including(&format!("deep{}.xml", depth + 1)));
    }
    home.write("back.xml", including("/vendor/etc/0.xml"));
    let padding = format!("<!--{}-->", " ".repeat(5 << 20));
    home.write("large.xml", curves(1, 1) + &padding);
    let entities: String =
        (1..30).map(|n| format!("<!ENTITY e{n} '&e{0};&e{0};&e{0};'>", n - 1)).collect();
    let attributes: String = (0..500_000).map(|n| format!(" a{n}=''")).collect();
    let cases = [
        (including("back.xml"), "cycle"),
        (including("deep1.xml"), "limit of 8"),
        (format!("<!DOCTYPE v [<!ENTITY e0 'ha'>{entities}]><v>&e29;</v>"), "entities"),
        ("<!DOCTYPE v [<!ENTITY e SYSTEM 'back.xml'>]><v>&e;</v>".to_owned(), "entities"),
        (" ".repeat((8 << 20) + 1), "8 MiB"),
        (including("large.xml") + &padding, "8 MiB"),
        ("<a>".repeat(65) + &"</a>".repeat(65), "64 levels"),
        ("<a>".repeat(2_000_000), "64 levels"),
        (curves(2001, 101), "limit of 2,000"),
        (curves(90_000, 1), "limit of 2,000"),
        (curves(1, 1025), "1,024 points"),
        (format!("<volume>{}</volume>", "<point>1,1</point>".repeat(390_000)), "1,024 points"),
        ("1,-5800\n".repeat(1_000_000), "1,024 points"),
        (curves(1, 1).replace("0,-0", "10001,0"), "0 to 10,000"),
        (curves(1, 1).replace("0,-0", "0,-20001"), "-200 to +24 dB"),
        (curves(1, 1).replace("0,-0", "0,2401"), "-200 to +24 dB"),
        (format!("<v>{}</v>", "<a/>".repeat(2_000_000)), "800,000"),
        (format!("<v{attributes}/>"), "limit of 256"),
        (curves(1, 1).replace("s0", &"s".repeat(257)), "256 bytes"),
    ];
    let write = |(number, (text, cause))| {
        home.write(&format!("{number}.xml"), text);
        (format!("{number}.xml"), cause)
    };
    cases.into_iter().enumerate().map(write).collect()
}
