//! `--list` and `--watch`: the outputs, for the command and the app.

use std::io::Write;

use anyhow::Result;
use evenkeel_desktop::{Listed, OwnStream};
use pipewire::properties::properties;
use pipewire::spa::support::system::IoFlags;

use super::client::{self, Client, RETRY};
use super::graph::{Graph, Node};

/// The outputs, or why there are none.
type Report = Result<Vec<Listed>, String>;

pub fn print(line: &str) -> Result<()> {
    Ok(writeln!(std::io::stdout(), "{line}")?)
}

fn listing(graph: &Graph) -> Vec<Listed> {
    let own_streams = |output: &Node| {
        let paths = graph.own_paths().filter(|(_, path)| path.iter().any(|on| on.id == output.id));
        paths
            .map(|(process, path)| OwnStream { process, is_processed: graph.is_processed(&path) })
            .collect()
    };
    let listed = |output: &Node| Listed {
        output: graph.describe(output),
        is_in_use: graph.in_use() == Some(output),
        method: graph.method(output),
        channels: output.channels.iter().map(|position| position.name()).collect(),
        own_streams: own_streams(output),
    };
    graph.outputs().map(listed).collect()
}

pub fn once() -> Result<()> {
    let list = || Ok(listing(&Client::new(client::main_loop()?, None)?.connect()?.graph()));
    let report: Report = list().map_err(|error: anyhow::Error| error.to_string());
    print(&serde_json::to_string(&report)?)
}

/// Ends when standard input does. `name` is what PipeWire's other clients see it as.
pub fn at_each_change(name: Option<String>) -> Result<()> {
    let named = name.map(|name| properties! { "application.name" => name });
    let Ok(client) = client::main_loop().and_then(|main_loop| Client::new(main_loop, named)) else {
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
                    if mirror.take_change() && mirror.is_settled() {
                        tell(Ok(listing(&mirror.graph())))?;
                    }
                    client.wait(mirror.refresh_metadata());
                }
            }
            Err(error) => tell(Err(error.to_string()))?,
        }
        client.wait(Some(RETRY));
    }
}
