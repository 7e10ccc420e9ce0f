//! The desktop service, beside PipeWire's filter-chain with our LV2 plugin.

use std::thread::sleep;
use std::time::{Duration, Instant};

use rig::command::{Home, Run, quiet, status, wait_until};
use rig::pipewire::{PipeWire, STEREO, Signal};
use rig::signal::steepest;

use crate::goal;

const SPAN: Duration = Duration::from_secs(10);
/// What PipeWire's own filter-chain.conf loads.
const CHAIN_HOST: &str = "
context.spa-libs = { audio.convert.* = audioconvert/libspa-audioconvert support.* = support/libspa-support }
context.modules = [ { name = libpipewire-module-rt flags = [ ifexists nofail ] } { name = libpipewire-module-protocol-native }
    { name = libpipewire-module-client-node } { name = libpipewire-module-adapter }";

/// Each thread's name, with its nanoseconds on a CPU and the times that it was given one.
pub fn scheduled_by_thread(process: u32) -> impl Iterator<Item = (String, [f64; 2])> {
    std::fs::read_dir(format!("/proc/{process}/task")).unwrap().map(|thread| {
        let thread = thread.unwrap().path();
        let [name, figures] =
            ["comm", "schedstat"].map(|file| std::fs::read_to_string(thread.join(file)).unwrap());
        let figures: Vec<f64> =
            figures.split_whitespace().map(|figure| figure.parse().unwrap()).collect();
        (name.trim().to_owned(), [figures[0], figures[2]])
    })
}

fn scheduled(process: u32) -> [f64; 2] {
    scheduled_by_thread(process)
        .fold([0.0; 2], |sums, (_, figures)| [sums[0] + figures[0], sums[1] + figures[1]])
}

/// Each one's per cent of a core, and its wakes, over the same span.
fn costs<const N: usize>(processes: [u32; N]) -> [[f64; 2]; N] {
    let before = processes.map(scheduled);
    sleep(SPAN);
    std::array::from_fn(|n| {
        let [time, wakes] = scheduled(processes[n]);
        [100.0 * (time - before[n][0]) / SPAN.as_nanos() as f64, wakes - before[n][1]]
    })
}

pub fn report() {
    let server = PipeWire::start(Home::default());
    server.run("evenkeel set balance 0.5");
    let service = server.start_service();
    let service = service.0.id();
    println!();
    beside_the_filter_chain(&server, service);
    wait_until("the output is suspended", || {
        server.node("speakers").unwrap()["info"]["state"] == "suspended"
    });
    // It still has to hear of the client that asked.
    sleep(Duration::from_secs(1));
    goal("service, wakes in ten idle seconds", costs([service])[0][1], ..=0.0);
    let _music = server.play("music", STEREO, Signal::Level(1.0), "");
    time_to_hear(&server);
    changes_of_output(&server, service);
    goal("service, MB at its highest", status(service, "VmHWM") as f64 * 1024.0 / 1e6, ..15.0);
}

fn beside_the_filter_chain(server: &PipeWire, service: u32) {
    let chain = server.run("evenkeel pipewire").replacen("context.modules = [", CHAIN_HOST, 1);
    server.home.write("chain.conf", chain);
    let chain =
        quiet(&mut server.tool(&format!("pipewire -c {}/chain.conf", server.home.display())))
            .start();
    wait_until("the chain is there", || server.node("evenkeel_sink").is_some());
    let _players = ["", "target.object=evenkeel_sink"]
        .map(|props| server.play("music", STEREO, Signal::Level(0.5), props));
    server.hear("speakers", &[0.291_667, 1.0]);
    let [[ours, _], [theirs, _]] = costs([service, chain.0.id()]);
    println!("% of a core, playing: service {ours:.3}, filter-chain {theirs:.3}");
    goal("service, times the filter-chain's CPU", ours / theirs, ..=1.0);
}

/// From starting the command to the first changed sample at the output.
fn time_to_hear(server: &PipeWire) {
    let speakers = server.record("speakers");
    let (mut slowest, mut largest_step) = (0.0f64, 0.0f32);
    for balance in ["left", "0.5"].repeat(10) {
        let before = speakers.next(4800).remove(1).pop().unwrap();
        let (start, mut heard) = (Instant::now(), vec![before]);
        let _set = server.tool(&format!("evenkeel set balance {balance}")).start();
        let mut listen = || {
            heard.extend(speakers.take().into_iter().nth(1).unwrap_or_default());
            heard[heard.len() - 1]
        };
        while listen() == before {
            sleep(Duration::from_millis(1));
        }
        slowest = slowest.max(start.elapsed().as_secs_f64());
        sleep(Duration::from_millis(100));
        listen();
        largest_step = largest_step.max(steepest(&heard));
    }
    goal("set, ms until it is heard, slowest of 20", 1000.0 * slowest, ..100.0);
    goal("set, ms that the steepest ramp would take", 1.0 / 48.0 / f64::from(largest_step), 19.0..);
}

fn changes_of_output(server: &PipeWire, service: u32) {
    let after = |changes| {
        for _ in 0..changes {
            server.plug_in("buds", STEREO);
            server.choose("buds");
            server.wait_for_filters(4);
            server.unplug("buds");
            server.choose("speakers");
        }
        server.wait_for_filters(3);
        server.hear("speakers", &[0.291_667, 1.0]);
        sleep(Duration::from_secs(1));
        let files = std::fs::read_dir(format!("/proc/{service}/fd")).unwrap().count();
        [
            server.objects("Node").len(),
            status(service, "Threads"),
            files,
            status(service, "RssAnon"),
        ]
    };
    let (first, last) = (after(20), after(100));
    for (n, (what, limit)) in [("nodes", 0.0), ("threads", 0.0), ("open files", 0.0), ("KiB", 64.0)]
        .into_iter()
        .enumerate()
    {
        goal(
            &format!("100 outputs later, more {what}"),
            last[n] as f64 - first[n] as f64,
            ..=limit,
        );
    }
}
