//! How soon the app's window is there, and how often the app wakes while nothing happens.

use std::thread::sleep;
use std::time::{Duration, Instant};

use rig::command::{Home, Run, quiet, status};
use rig::display::Display;

use crate::goal;

/// How often the threads of a process have gone to sleep.
fn wakes(process: u32) -> usize {
    let threads = std::fs::read_dir(format!("/proc/{process}/task")).unwrap();
    let threads = threads.map(|thread| thread.unwrap().file_name().into_string().unwrap());
    threads.map(|id| status(format!("{process}/task/{id}"), "voluntary_ctxt_switches")).sum()
}

pub fn report() {
    const WATCHED: Duration = Duration::from_secs(10);
    let (home, display) = (Home::default(), Display::start(&[]));
    let open = || {
        let mut app = home.evenkeel("--backend none");
        let start = Instant::now();
        let app = quiet(app.env("DISPLAY", &display.name)).start();
        display.editor();
        (app, start.elapsed().as_secs_f64())
    };
    let mut times: Vec<f64> = (0..7).map(|_| open().1).collect();
    times.sort_by(f64::total_cmp);
    println!("\nThe app, with no device");
    goal("seconds until its window has drawn, median of 7", times[3], ..0.5);

    let (app, _) = open();
    sleep(Duration::from_secs(4));
    let before = wakes(app.0.id());
    sleep(WATCHED);
    let count = wakes(app.0.id()) - before;
    goal("wakes a second at rest", count as f64 / WATCHED.as_secs_f64(), ..10.0);
}
