//! The desktop service, by the method that this machine's PipeWire allows.

use std::thread::sleep;
use std::time::Duration;

use rig::command::{Home, Run, status, wait_until};
use rig::pipewire::{Card, Dac, PipeWire, Recording, STEREO, Signal, now};
use rig::signal::max_sample_delta;

use crate::goal;

const SPAN: Duration = Duration::from_secs(10);
const HALF_RIGHT: [f32; 2] = [0.291_667, 1.0];

/// Each thread's name, with its nanoseconds on a CPU and its number of timeslices.
pub fn schedstat_by_thread(process: u32) -> impl Iterator<Item = (String, [f64; 2])> {
    std::fs::read_dir(format!("/proc/{process}/task")).unwrap().map(|thread| {
        let thread = thread.unwrap().path();
        let [name, figures] =
            ["comm", "schedstat"].map(|file| std::fs::read_to_string(thread.join(file)).unwrap());
        let figures: Vec<f64> =
            figures.split_whitespace().map(|figure| figure.parse().unwrap()).collect();
        (name.trim().to_owned(), [figures[0], figures[2]])
    })
}

fn schedstat(process: u32) -> [f64; 2] {
    schedstat_by_thread(process)
        .fold([0.0; 2], |sums, (_, figures)| [sums[0] + figures[0], sums[1] + figures[1]])
}

/// Each process's CPU load in per cent, and its wakeups, over the same span.
fn costs<const N: usize>(processes: [u32; N]) -> [[f64; 2]; N] {
    let before = processes.map(schedstat);
    sleep(SPAN);
    std::array::from_fn(|n| {
        let [time, wakes] = schedstat(processes[n]);
        [100.0 * (time - before[n][0]) / SPAN.as_nanos() as f64, wakes - before[n][1]]
    })
}

fn megabytes(process: u32, field: &str) -> f64 {
    status(process, field) as f64 * 1024.0 / 1e6
}

pub fn report() {
    let server = PipeWire::start(Home::default());
    let (daemon, is_inside) = (server.daemon(), server.hosts_plugins());
    println!(
        "\nThe desktop service, {} the output",
        if is_inside { "inside" } else { "in front of" }
    );
    server.run("evenkeel set balance 0.5");
    let music = server.play("music", STEREO, Signal::Level(1.0), "");
    server.wait_for_levels("speakers", &[1.0; 2]);
    let ([[alone, _]], memory_alone) = (costs([daemon]), megabytes(daemon, "VmRSS"));

    let service = server.start_service();
    let service = service.0.id();
    server.wait_for_levels("speakers", &HALF_RIGHT);
    let [[with, _], [own, _]] = costs([daemon, service]);
    println!(
        "% of a core, playing: PipeWire alone {alone:.3}, with it {with:.3}, service {own:.3}"
    );
    let most = if is_inside { 1.2 } else { f64::INFINITY };
    goal("both, times the CPU of PipeWire alone", (with + own) / alone, ..=most);
    println!(
        "MB more in PipeWire, for three outputs: {:.1}",
        megabytes(daemon, "VmRSS") - memory_alone
    );

    time_to_hear(&server);
    new_outputs(&server);
    growth(&server, service);
    drop(music);
    wait_until("the output is suspended", || {
        server.node("speakers").unwrap()["info"]["state"] == "suspended"
    });
    // The service has yet to be notified of the client that made that query.
    sleep(Duration::from_secs(1));
    goal("service, wakes in ten idle seconds", costs([service])[0][1], ..=0.0);
    goal("service, MB at its highest", megabytes(service, "VmHWM"), ..15.0);
    jack();
}

/// From starting the command to the first changed sample at the DAC.
fn time_to_hear(server: &PipeWire) {
    let speakers = server.record("speakers");
    let (mut slowest, mut largest_step) = (0.0f64, 0.0f32);
    for balance in ["left", "0.5"].repeat(10) {
        let before = speakers.next(4800).remove(1).pop().unwrap();
        let start = now();
        server.run(&format!("evenkeel set balance {balance}"));
        sleep(Duration::from_millis(300));
        let blocks = speakers.take_blocks();
        let changed = blocks.iter().find_map(|(time, block)| {
            Some(time + block[1].iter().position(|&sample| sample != before)? as f64 / rig::RATE)
        });
        slowest = slowest.max(changed.expect("it was not heard") - start);
        let right: Vec<f32> = blocks.iter().flat_map(|(_, block)| block[1].clone()).collect();
        largest_step = largest_step.max(max_sample_delta(&right));
    }
    goal("set, ms until it is heard, slowest of 20", 1000.0 * slowest, ..100.0);
    goal("set, ms that the steepest ramp would take", 1.0 / 48.0 / f64::from(largest_step), 19.0..);
}

fn ms_above(dac: &Dac, level: f32, since: f64) -> f64 {
    let levels = dac.take_levels();
    let loud = levels.iter().filter(|&&(time, heard)| time >= since && heard > 1.001 * level);
    1000.0 * loud.count() as f64 / rig::RATE
}

/// Each new output becomes the default as it is plugged in.
fn new_outputs(server: &PipeWire) {
    server.run("evenkeel set master_volume 0.5");
    let (buds, mut longest) = (server.record("buds"), 0.0f64);
    for _ in 0..20 {
        server.ask_for_default("buds");
        server.plug_in("buds", STEREO);
        server.wait_for_levels("buds", &HALF_RIGHT.map(|gain| gain / 2.0));
        longest = longest.max(ms_above(&buds, 0.5, 0.0));
        server.unplug("buds");
        server.choose("speakers");
    }
    goal("a new output, ms unprocessed, longest of 20", longest, ..=0.0);
    server.run("evenkeel set master_volume 1");
}

fn growth(server: &PipeWire, service: u32) {
    let after = |plugs| {
        for _ in 0..plugs {
            server.plug_in("buds", STEREO);
            server.choose("buds");
            server.wait_for_service();
            for step in 0..10 {
                server.tool(&format!("evenkeel set balance 0.{step}")).succeeds();
            }
            server.unplug("buds");
            server.choose("speakers");
        }
        server.run("evenkeel set balance 0.5");
        server.wait_for_levels("speakers", &HALF_RIGHT);
        sleep(Duration::from_secs(1));
        let files = |process| std::fs::read_dir(format!("/proc/{process}/fd")).unwrap().count();
        [
            ("nodes", 0.0, server.objects("Node").len()),
            ("threads in the service", 0.0, status(service, "Threads")),
            ("files in the service", 0.0, files(service)),
            ("KiB in the service", 64.0, status(service, "RssAnon")),
            ("files in PipeWire", 0.0, files(server.daemon())),
            ("KiB in PipeWire", 256.0, status(server.daemon(), "RssAnon")),
        ]
    };
    for ((what, limit, first), (.., last)) in after(20).into_iter().zip(after(100)) {
        goal(
            &format!("100 plugs and 1,000 sets, more {what}"),
            last as f64 - first as f64,
            ..=limit,
        );
    }
}

/// The card switches to the headphones before the service can hear of it.
fn jack() {
    let server = PipeWire::with_card(Home::default(), Some(Card::Hda));
    server.set_jack(true);
    wait_until("the jack is seen", || server.run("evenkeel desktop status").contains("Headphones"));
    server.run("evenkeel set --output current master_volume 0.5");
    let _service = server.start_service();
    let _music = server.play("music", STEREO, Signal::Level(1.0), "");
    let (dac, mut longest) = (server.record("analog"), 0.0f64);
    for _ in 0..10 {
        server.set_jack(false);
        server.wait_for_levels_on(&dac, &[1.0; 2]);
        let plugged = now();
        server.set_jack(true);
        server.wait_for_levels("analog", &[0.5; 2]);
        longest = longest.max(ms_above(&dac, 0.5, plugged));
    }
    println!("the jack, ms at the speakers' level, longest of 10: {longest:.0}");
}
