//! Keeps the table in `docs/parameters.md` in sync with the parameters.

use super::{Kind, PARAMS};

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/parameters.md");
const START: &str =
    "<!-- Made by `EVENKEEL_WRITE_DOCS=1 cargo test -p evenkeel-engine reference`. -->\n";
const END: &str = "<!-- End of the table. -->";

fn table() -> String {
    let mut table =
        "\n| Id | LV2 port | Values | Default | Meaning |\n|---|---|---|---|---|\n".to_owned();
    for param in &PARAMS {
        let values = match param.kind {
            Kind::Choice(choices) => (0..)
                .zip(choices)
                .map(|(n, name)| format!("{n} `{name}`"))
                .collect::<Vec<_>>()
                .join(", "),
            _ => param.allowed(),
        };
        table += &format!(
            "| `{}` | {} | {values} | {} | {}. |\n",
            param.key,
            (param.id as usize)
                .checked_sub(16)
                .map(|n| if n < 12 { n } else { n + 2 })
                .map_or((param.id as usize).to_string(), |n| format!("*n* + {n}")),
            param.spell(param.default),
            param.help
        );
    }
    table + "\n"
}

#[test]
fn the_page_is_current() {
    let page = std::fs::read_to_string(PAGE).unwrap().replace("\r\n", "\n");
    let (before, after) = (page.split_once(START).unwrap().0, page.split_once(END).unwrap().1);
    let current = [before, START, &table(), END, after].concat();
    if std::env::var_os("EVENKEEL_WRITE_DOCS").is_some() {
        std::fs::write(PAGE, &current).unwrap();
    } else {
        assert_eq!(page, current, "{START}");
    }
}
