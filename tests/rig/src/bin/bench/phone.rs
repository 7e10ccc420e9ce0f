//! Several streams at once: live in the app, and in `mix` beside ffmpeg.

use std::time::Duration;

use rig::command::{Home, Run, at_home, quiet};
use rig::display::Display;
use rig::gui::{PHONE_REPEAT, PHONE_TAB, phone_stream};

use crate::desktop::schedstat_by_thread;
use crate::files::best_of;
use crate::goal;

pub fn report() {
    let home = Home::default();
    println!();
    live(&home);
    home.run("sox -R -r 48000 -n -b 16 -c 2 ten.wav synth 600 pinknoise gain -20");
    home.run("sox -r 48000 -n -b 16 -c 2 blip.wav synth 0.05 sine 900 gain -20");
    let ours = best_of(
        5,
        0,
        &mut home.evenkeel("mix -o out.wav music=ten.wav ring=ten.wav alarm=ten.wav tts=ten.wav"),
    )
    .0;
    let amix = format!(
        "-y {}-filter_complex amix=inputs=4:normalize=0 -c:a pcm_f32le out.wav",
        "-i ten.wav ".repeat(4)
    );
    let theirs = best_of(5, 0, at_home("ffmpeg", &home).args(amix.split(' '))).0;
    println!(
        "seconds to mix four streams of ten minutes: {ours:.2}, and {theirs:.2} for ffmpeg's amix"
    );
    goal("mix, times as long as amix", ours / theirs, ..=1.0);
    let [few, many] = [500, 5000].map(|count| {
        let event = |n: u32| {
            format!(
                " notification=blip.wav@{0} --key {1}@{0}",
                f64::from(n) * 600.0 / f64::from(count),
                ["up", "down"][n as usize % 2]
            )
        };
        best_of(
            3,
            0,
            &mut home.evenkeel(&format!(
                "mix --explain --focus music=ten.wav{}",
                (0..count).map(event).collect::<String>()
            )),
        )
        .0
    });
    goal("mix, ten times the events, times as long", many / few, ..=12.0);
}

fn live(home: &Home) {
    const SPAN: Duration = Duration::from_secs(5);
    let display = Display::start(&[]);
    let app = quiet(home.evenkeel("--backend none").env("DISPLAY", &display.name)).start();
    let window = display.editor();
    [PHONE_TAB, PHONE_REPEAT]
        .into_iter()
        .chain((0..12).map(phone_stream))
        .for_each(|position| display.click(window, position));
    let audio_thread =
        || schedstat_by_thread(app.0.id()).find(|(name, _)| name == "evenkeel-audio").unwrap().1[0];
    let before = audio_thread();
    std::thread::sleep(SPAN);
    goal(
        "twelve streams live, % of a core",
        100.0 * (audio_thread() - before) / SPAN.as_nanos() as f64,
        ..1.0,
    );
}
