//! What an open editor costs: the audio thread, and the machine.

use std::time::{Duration, Instant};

use rig::gui::{ANALYSER_TAB, GuiFixture};
use rig::hosted::Hosted;
use rig::lv2::{Editor, Lv2, uri};
use rig::{Format, Plugin, Process, RATE};

use crate::goal;
use crate::subjects::Buffers;

/// Nanoseconds a block, in real time and in bursts. A tight loop will not do: the analyser's buffer
/// would stay full, and the copy into it would be free.
fn block_times(plugin: &mut Lv2, buffers: &Buffers) -> [f64; 2] {
    const BLOCK_TIME: Duration = Duration::from_micros(10_667);
    let mut sorted_times = |rounds: usize, pause: Duration, blocks: u32| {
        // SAFETY: the buffers are longer than a block.
        let round = |_| unsafe {
            std::thread::sleep(pause);
            // A host has just written the input.
            buffers.inputs.iter().for_each(|input| input.copy_from(input.add(512), 512));
            let start = Instant::now();
            (0..blocks).for_each(|_| plugin.run_connected(512));
            start.elapsed().as_nanos() as f64 / f64::from(blocks)
        };
        let mut times: Vec<f64> = (0..rounds).map(round).collect();
        times.sort_by(f64::total_cmp);
        times
    };
    [sorted_times(601, BLOCK_TIME, 1)[300], sorted_times(200, 2 * BLOCK_TIME, 24)[0]]
}

/// The processor time of all this process's threads.
fn cpu_seconds() -> f64 {
    let threads = std::fs::read_dir("/proc/self/task").unwrap();
    let nanoseconds = |thread: std::fs::DirEntry| {
        let text = std::fs::read_to_string(thread.path().join("schedstat")).ok()?;
        text.split(' ').next()?.parse::<f64>().ok()
    };
    threads.flatten().filter_map(nanoseconds).sum::<f64>() / 1e9
}

/// The seconds to the first picture, and the percentage of a core while the meters move.
fn window_costs(gui: &GuiFixture, size: [u32; 2]) -> [f64; 2] {
    let mut hosted = Hosted::new(Format::Lv2);
    hosted.plugin().load_document(&serde_json::json!({ "format": 1, "window": size }));
    let (parent, start) = (gui.display.window(0), Instant::now());
    hosted.open(parent, None);
    while !gui.display.is_drawn(gui.display.innermost(parent)) {
        assert!(start.elapsed().as_secs() < 10, "the editor did not draw");
        std::thread::sleep(Duration::from_millis(2));
    }
    let first_picture = start.elapsed().as_secs_f64();
    std::thread::sleep(Duration::from_secs(1));
    let (before, start, mut random) = (cpu_seconds(), Instant::now(), fastrand::Rng::with_seed(1));
    for _ in 0..500 {
        hosted.plugin().run(&[(); 2].map(|()| vec![random.f32().powi(8); 512]));
        hosted.idle();
        std::thread::sleep(Duration::from_micros(10_667));
    }
    [first_picture, 100.0 * (cpu_seconds() - before) / start.elapsed().as_secs_f64()]
}

pub fn report() {
    // SAFETY: the benchmark has no other thread yet.
    let gui = unsafe { GuiFixture::acquire(&[]) };
    println!("\n                 first picture, s   % of a core, meters moving");
    let [_, _, small] = [
        ("first editor", [860, 620]),
        ("later, 860 × 620", [860, 620]),
        ("later, 420 × 160", [420, 160]),
    ]
    .map(|(name, size)| {
        let [seconds, load] = window_costs(&gui, size);
        println!("{name:<25}{seconds:>8.3}{load:>10.1}");
        load
    });
    goal("% of a core while the meters move, small", small, ..5.0);
    let (mut plugin, buffers, parent) =
        (Lv2::new(uri(2), RATE), Buffers::new(2, 1.0), gui.display.window(0));
    plugin.activate();
    plugin.set(&[("balance", 0.5)]);
    // SAFETY: the buffers are longer than a block, and outlive the plugin's last run.
    unsafe { plugin.run_raw(&buffers.inputs, &buffers.outputs, 512) };
    let closed = block_times(&mut plugin, &buffers);
    let _editor = Editor::open(&plugin, parent).expect("the editor did not open");
    let window = gui.wait_for_editor(parent);
    let open = block_times(&mut plugin, &buffers);
    gui.act_and_settle(window, |display| display.click(window, ANALYSER_TAB));
    let analysing = block_times(&mut plugin, &buffers);
    println!("\nns a block of 512         real time    bursts");
    for (name, [real_time, bursts]) in
        [("editor closed", closed), ("editor open", open), ("open on the analyser", analysing)]
    {
        println!("{name:<25}{real_time:>10.0}{bursts:>10.0}");
    }
    goal("editor open, times closed, in real time", open[0] / closed[0], ..3.0);
    goal("on the analyser, times closed, in real time", analysing[0] / closed[0], ..3.0);
    goal("on the analyser, times closed, in bursts", analysing[1] / closed[1], ..3.0);
}
