//! `evenkeel render` beside ffmpeg and sox, and the import of curve files.

use std::process::Command;
use std::time::Instant;

use rig::command::{Home, Run, at_home};
use rig::hostile;

use crate::goal;

/// The least seconds, and the most MB, of some runs that end with `code`.
pub fn best_of(runs: usize, code: i32, command: &mut Command) -> (f64, f64) {
    let run = |_| {
        let start = Instant::now();
        let (outcome, megabytes) = command.measured();
        assert_eq!(outcome.code, Some(code), "{outcome:?}");
        (start.elapsed().as_secs_f64(), megabytes)
    };
    (0..runs)
        .map(run)
        .fold((f64::INFINITY, 0.0), |best, run| (best.0.min(run.0), best.1.max(run.1)))
}

pub fn render() {
    let home = Home::default();
    home.run("sox -R -r 48000 -n -b 16 -c 2 ten.wav synth 600 pinknoise gain -10");
    home.run("sox ten.wav hundred.wav repeat 9");
    let peer = |line: &str| {
        let (program, arguments) = line.split_once(' ').unwrap();
        best_of(7, 0, at_home(program, &home).args(arguments.split(' ')))
    };
    let ours = best_of(7, 0, &mut home.evenkeel("render ten.wav -o out.wav --balance 0.5"));
    let ffmpeg = peer("ffmpeg -y -i ten.wav -af pan=stereo|c0=0.291667*c0|c1=c1 out.wav");
    let sox = peer("sox -D ten.wav out.wav remix 1v0.291667 2");
    let long = best_of(1, 0, &mut home.evenkeel("render hundred.wav -o out.wav --balance 0.5"));
    println!("\n16-bit stereo WAV                seconds        MB");
    for (name, (seconds, megabytes)) in [
        ("render, 10 minutes", ours),
        ("ffmpeg -af pan", ffmpeg),
        ("sox remix", sox),
        ("render, 100 minutes", long),
    ] {
        println!("{name:<30}{seconds:>10.2}{megabytes:>10.1}");
    }
    goal("render, times faster than the faster peer", ffmpeg.0.min(sox.0) / ours.0, 1.0..);
    goal("render, MB", ours.1, ..50.0);
    goal("render, MB more at 100 minutes", long.1 - ours.1, ..1.0);
}

pub fn import() {
    let home = Home::default();
    let refuse =
        |(file, _): (String, _)| best_of(3, 2, &mut home.evenkeel(&format!("curves list {file}")));
    let refusals = hostile::write_all(&home).into_iter().map(refuse);
    let (slowest, largest) =
        refusals.fold((0.0f64, 0.0f64), |worst, run| (worst.0.max(run.0), worst.1.max(run.1)));
    let [start_up, usual, tenfold] = [1, 70, 700].map(|curves| {
        home.write("a.xml", hostile::curves(curves, 101));
        1000.0 * best_of(40, 0, &mut home.evenkeel("curves list a.xml --stream s0")).0
    });
    println!(
        "\nms to import 1, 70 and 700 curves of 101 points: {start_up:.1}, {usual:.1}, {tenfold:.1}"
    );
    goal(
        "ten times the file, times as long past start-up",
        (tenfold - start_up) / (usual - start_up),
        ..15.0,
    );
    goal("slowest refusal, seconds", slowest, ..1.0);
    goal("largest refusal, MB", largest, ..100.0);
}
