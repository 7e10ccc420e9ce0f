//! `--list` and `--watch`: the outputs, for the command and the app.

use std::io::Write;

use anyhow::Result;
use evenkeel::__for_service::{Listed, Listing, Report};
use pipewire::spa::support::system::IoFlags;

use super::graph::{Graph, Node};
use super::mirror::{self, Client, RETRY};

pub fn print(line: &str) -> Result<()> {
    Ok(writeln!(std::io::stdout(), "{line}")?)
}

fn listing(graph: &Graph) -> Listing {
    let listed = |output: &Node| Listed {
        output: graph.describe(output),
        is_in_use: graph.in_use() == Some(output),
        is_filtered: graph.filter_of(output).is_some(),
        channels: output.channels.iter().map(|position| position.name()).collect(),
    };
    Listing(graph.outputs().map(listed).collect())
}

pub fn once() -> Result<()> {
    let list = || Ok(listing(&Client::new(mirror::main_loop()?, None)?.connect()?.graph()));
    let report: Report = list().map_err(|error: anyhow::Error| error.to_string());
    print(&serde_json::to_string(&report)?)
}

/// Ends when standard input does.
pub fn at_each_change() -> Result<()> {
    let Ok(client) = mirror::main_loop().and_then(|main_loop| Client::new(main_loop, None)) else {
        return once();
    };
    let _input =
        client.main_loop.loop_().add_io(0, IoFlags::IN | IoFlags::HUP, |_| std::process::exit(0));
    let mut last = None;
    let mut tell = |report: Report| match last.replace(report.clone()) == Some(report.clone()) {
        true => Ok(()),
        false => print(&serde_json::to_string(&report)?),
    };
    loop {
        match client.connect() {
            Ok(mirror) => {
                while !mirror.is_lost() {
                    if mirror.has_news() {
                        tell(Ok(listing(&mirror.graph())))?;
                    }
                    client.follow(&mirror);
                }
            }
            Err(error) => tell(Err(error.to_string()))?,
        }
        client.wait(Some(RETRY));
    }
}
