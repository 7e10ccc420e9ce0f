//! `evenkeel render` beside ffmpeg and sox, and the import of curve files.

use std::process::Command;
use std::time::Instant;

use rig::command::{Home, Run, at_home};
use rig::hostile;

use crate::goal;

/// The shortest time in seconds and the peak memory in MB, over runs that must exit with `code`.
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
    // Chords under noise, which FLAC packs about as well as it does music.
    home.run("sox -R -r 48000 -c 6 -n -b 16 -c 2 ten.wav synth 600 sine 110 sine 277 sine 659 sine 1661 brownnoise pinknoise \
        remix 1v0.2,2v0.1,3v0.05,5v0.1,6v0.01 1v0.2,2v0.05,4v0.03,5v0.1");
    home.run("sox ten.wav hundred.wav repeat 9");
    for file in ["ten.flac", "ten.aiff", "hundred.flac"] {
        home.run(&format!(
            "ffmpeg -i {} {file}",
            file.replace("flac", "wav").replace("aiff", "wav")
        ));
    }
    println!("\n16-bit stereo                          seconds        MB");
    let time = |runs, line: &str, name: &str| {
        let (program, arguments) = line.split_once(' ').unwrap();
        let mut command =
            if program == "evenkeel" { home.evenkeel("") } else { at_home(program, &home) };
        let (seconds, megabytes) = best_of(runs, 0, command.args(arguments.split(' ')));
        println!("{name:<36}{seconds:>10.2}{megabytes:>10.1}");
        (seconds, megabytes)
    };
    let size = |file: &str| home.join(file).metadata().unwrap().len() as f64;
    for kind in ["wav", "flac"] {
        let render = |runs, length: &str| {
            time(
                runs,
                &format!("evenkeel render {length}.{kind} -o {length}-out.{kind} --balance 0.5"),
                &format!("{kind}, {length} minutes: render"),
            )
        };
        let (ours, long) = (render(7, "ten"), render(1, "hundred"));
        let ffmpeg = time(
            7,
            &format!("ffmpeg -y -i ten.{kind} -af pan=stereo|c0=0.291667*c0|c1=c1 ffmpeg.{kind}"),
            "  ten minutes: ffmpeg -af pan",
        );
        let sox = time(
            3,
            &format!("sox -D ten.{kind} sox.{kind} remix 1v0.291667 2"),
            "  ten minutes: sox remix",
        );
        goal("render, times faster than the faster peer", ffmpeg.0.min(sox.0) / ours.0, 1.0..);
        goal(
            "render, times the size of ffmpeg's file",
            size(&format!("ten-out.{kind}")) / size(&format!("ffmpeg.{kind}")),
            ..1.03,
        );
        goal("render, MB", ours.1, ..50.0);
        goal("render, MB more at 100 minutes", long.1 - ours.1, ..1.0);
    }
    time(7, "evenkeel render ten.aiff -o out.wav --balance 0.5", "AIFF, by symphonia, to WAV");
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

    let log = "01-02 03:04:05.678  1000  1234  1234 I ActivityManager: a line of the log\n";
    let dump = include_str!("../../../../inputs/bugreport.txt");
    home.write("bugreport.txt", log.repeat(200_000_000 / log.len()) + dump);
    home.run("zip -q bugreport.zip bugreport.txt");
    for file in ["bugreport.txt", "bugreport.zip"] {
        let (seconds, megabytes) =
            best_of(3, 0, &mut home.evenkeel(&format!("curves list {file}")));
        println!("seconds to read 200 MB of {file}: {seconds:.2}");
        goal("a bug report, MB", megabytes, ..50.0);
    }
}
