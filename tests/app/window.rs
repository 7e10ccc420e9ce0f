//! The app's window as a desktop program: a screen reader, files, zoom, and Wayland.

use std::fs::File;
use std::process::Command;

use rig::atspi::{Atspi, Widget};
use rig::command::{Home, Run, Running, quiet, wait_until};
use rig::display::Display;
use rig::jack::Jack;
use rig::signal::rms;
use rig::sway::Sway;

const BUTTON: &str = "button";
const TAB: &str = "page tab";

/// Dropped in this order.
struct Desktop {
    reader: Atspi,
    display: Display,
    home: Home,
}

impl Desktop {
    fn start() -> Self {
        let home = Home::default();
        Self { reader: Atspi::start(&home), display: Display::start(&[]), home }
    }

    fn run(&mut self, mut app: Command) -> Running {
        self.reader.attach(&mut app).env("DISPLAY", &self.display.name);
        let app = app.stderr(File::create(self.home.join("log")).unwrap()).start();
        let window = self.display.editor();
        // There is no window manager to do it.
        self.display.xdotool(&format!("windowfocus {window}"));
        self.reader.wait_for_text("Presets");
        app
    }

    fn open(&mut self, words: &str) -> Running {
        self.run(self.home.evenkeel(&format!("--backend none {words}")))
    }

    #[track_caller]
    fn wait_for_setting(&self, name: &str, value: &str) {
        let get = || self.home.evenkeel(&format!("get {name}")).succeeds();
        wait_until(&format!("{name} is {value}"), || get().trim() == value);
    }

    /// Waits for the text `marker`, then checks the accessible name of every control.
    #[track_caller]
    fn check_names(&mut self, marker: &str) -> Vec<Widget> {
        self.reader.wait_for_text(marker);
        let mut controls = self.reader.widgets();
        controls.retain(|widget| widget.is_focusable || widget.role == "dialog");
        for (index, control) in controls.iter().enumerate() {
            let has_words = control.name.chars().any(char::is_alphanumeric);
            assert!(has_words && control.role != "unknown", "with {marker}: {control:?}");
            let is_duplicate = |other: &Widget| {
                other.name == control.name && other.role == control.role && other.role != "label"
            };
            assert!(
                !controls[..index].iter().any(is_duplicate),
                "with {marker}, twice: {control:?}"
            );
            let has_value = !control.description.is_empty();
            assert!(has_value || !["slider", "combo box"].contains(&&*control.role), "{control:?}");
        }
        controls
    }
}

#[test]
fn every_control_has_a_name_of_its_own_and_tab_comes_to_it() {
    let mut desktop = Desktop::start();
    let _app = desktop.open("");
    for (view, marker) in [
        ("Volume", "Master volume"),
        ("Analyser", "Correlation"),
        ("Curves", "Curve points"),
        ("Phone", "Notification"),
        ("Hearing", "Band 250 Hz"),
        ("Balance", "Louder ear"),
    ] {
        desktop.reader.click(TAB, view);
        assert!(desktop.check_names(marker).len() > 15, "{view}");
    }
    let mut controls = desktop.check_names("Louder ear");
    // They are greyed out, as nothing has been changed.
    controls.retain(|control| !["Undo", "Redo"].contains(&&*control.name));
    desktop.reader.focus(TAB, "Balance");
    for control in controls.iter().skip_while(|control| control.role != TAB).skip(1) {
        desktop.display.xdotool("key Tab");
        let is_it = |widget: &Widget| widget.name == control.name && widget.role == control.role;
        desktop.reader.wait_for(&control.name, |widget| widget.is_focused && is_it(widget));
    }

    for (view, clicks, marker) in [
        ("Balance", &["More"][..], "Zoom 200%"),
        ("Balance", &["Presets", "Save as…"], "Save a preset"),
        ("Curves", &["Paste…"], "Pasted text"),
        ("Balance", &["Presets"], "Left ear only"),
    ] {
        desktop.reader.click(TAB, view);
        clicks.iter().for_each(|name| desktop.reader.click(BUTTON, name));
        desktop.check_names(marker);
        desktop.display.xdotool("key Escape");
        let is_gone = |widgets: Vec<Widget>| widgets.iter().all(|it| it.name != marker);
        wait_until("Escape has closed it", || is_gone(desktop.reader.widgets()));
    }
    desktop.reader.click(TAB, "Curves");
    desktop.reader.click(BUTTON, "Paste…");
    for next in ["Pasted text", "Use this text"] {
        desktop.reader.wait_for(next, |it| it.is_focused && it.name == next);
        desktop.display.xdotool("key Tab");
    }
    desktop.reader.click(BUTTON, "Cancel");
    desktop.reader.click(TAB, "Hearing");
    for (button, introduction, close) in
        [("Audiogram…", "Type each ear's", "Cancel"), ("Export…", "An impulse response", "Close")]
    {
        for (name, next) in [(button, introduction), (close, "Hearing")] {
            desktop.check_names(name);
            desktop.reader.focus(BUTTON, name);
            desktop.display.xdotool("key space");
            desktop.reader.wait_for(next, |it| it.is_focused && it.name.starts_with(next));
        }
    }
    desktop.reader.focus("entry", "1 kHz value");
    desktop.display.enter("L3");
    desktop.wait_for_setting("band_1k", "-3");
    desktop.reader.wait_for_description_change("left 3 decibels");
    desktop.display.xdotool("key Tab");
    desktop.reader.wait_for("next field", |it| it.is_focused && it.name == "2 kHz value");
}

#[test]
fn a_screen_reader_sets_the_sound_and_hears_of_it_in_words() {
    let mut desktop = Desktop::start();
    let jack = Jack::start(&desktop.home, 1024);
    let _app = desktop.run(jack.client(rig::built::command()));
    let wait_for_ratio = |expected: f32| {
        wait_until(&format!("left is {expected} of right"), || {
            let heard = jack.record(&["evenkeel:output_1", "evenkeel:output_2"]);
            (rms(&heard[0]) / rms(&heard[1]) - expected).abs() < 1e-4
        });
    };
    let reader = &mut desktop.reader;
    reader.wait_for_text("To begin, press Noise");
    reader.click("toggle button", "Play Noise");
    reader.focus("slider", "Balance");
    reader.set_slider("Balance", 50.0);
    reader.wait_for_description_change("right 50");
    wait_for_ratio(0.291_667);
    reader.click("check box", "Bypass");
    reader.wait_for_description_change("Bypassed");
    wait_for_ratio(1.0);

    reader.focus(BUTTON, "Presets");
    desktop.display.xdotool("key space");
    reader.wait_for("first preset", |it| it.is_focused && it.name == "Centre");
    desktop.display.xdotool("key Return");
    reader.wait_for("message on the menu's button", |it| {
        it.is_focused && it.name == "Presets" && it.description.contains("Loaded the preset")
    });

    reader.click(TAB, "Volume");
    desktop.home.evenkeel("set volume_steps 0").succeeds();
    reader.wait_for_text("step 15 of 15");
    reader.set_text("Step value", "5");
    let words = "step 5 of 15, minus 32.5 decibels";
    reader.wait_for(words, |widget| widget.role == "slider" && widget.description.contains(words));
}

#[test]
fn the_listening_test_is_taken_by_keys_and_each_question_has_the_focus() {
    let mut desktop = Desktop::start();
    let _app = desktop.open("");
    desktop.reader.click(TAB, "Hearing");
    desktop.reader.click(BUTTON, "Listening test…");
    desktop.check_names("Set the level");
    // A file that is opened during the test is applied only after it.
    desktop.home.write("mono.json", r#"{"format":1,"params":{"mono":true}}"#);
    desktop.home.evenkeel("mono.json").succeeds();
    let (mut last, mut count) = (String::new(), 0);
    let result = loop {
        let is_next = |it: &Widget| it.is_focused && it.role == "heading" && it.name != last;
        let Widget { name, description, .. } = desktop.reader.wait_for("new question", is_next);
        let (key, meaning) = match &name {
            name if name.starts_with("Set the level") => ("Down", "Go on"),
            name if name.starts_with("Check 2") => ("Right", "Right"),
            _ if description.contains("Keep it") => ("Down", "Keep it"),
            name if name.ends_with("without the result.") => ("Right", "With"),
            name if name.starts_with("Compare") => ("Left", "Without"),
            name if name.starts_with("Sound") && count % 4 != 0 => ("Down", "Middle"),
            _ => ("Left", "Left"),
        };
        assert!(description.contains(&format!("{key} arrow: {meaning}")), "{name}: {description}");
        if meaning == "Keep it" {
            desktop.wait_for_setting("mono", "off");
        }
        desktop.display.xdotool(&format!("key {key}"));
        last = name;
        count += 1;
        if meaning == "Keep it" {
            break description;
        }
    };
    assert!(count > 96, "{count}");
    desktop.wait_for_setting("bands", "on");
    desktop.wait_for_setting("mono", "on");
    for (band, pitch) in [("250", "250 Hz"), ("1k", "1 kHz"), ("8k", "8 kHz")] {
        let stored = desktop.home.evenkeel(&format!("get band_{band}")).succeeds();
        let said = match stored.trim().strip_prefix('-') {
            _ if stored.trim() == "0" => "even".to_owned(),
            Some(level) => format!("left louder by {level} dB"),
            None => format!("right louder by {} dB", stored.trim()),
        };
        assert!(result.contains(&format!("{pitch}: {said}")), "{stored} after {result}");
    }
}

#[test]
fn a_file_is_opened_by_its_content_when_named_dropped_or_given_to_a_second_start() {
    let mut desktop = Desktop::start();
    desktop.home.write("a", "Hz,Left,Right\n1000,10,20");
    desktop.home.write("b", r#"{"format":1,"params":{"balance":-0.25}}"#);
    desktop.home.write("c é", "0,-2000\n100,-1000");
    desktop.home.write("empty", "");
    desktop.home.run("sox -n -r 48000 -t flac d synth 1 sine 1000 vol 0.1");
    let _app = desktop.open("a");
    desktop.wait_for_setting("band_1k", "4.6");
    desktop.reader.wait_for_text("Band 250 Hz");

    desktop.home.evenkeel("b").succeeds();
    desktop.wait_for_setting("balance", "-0.25");
    let window = desktop.display.editor();
    desktop.display.drop_file(&desktop.home.join("c é"), window, || {
        desktop.reader.widgets().iter().any(|widget| widget.name == "Drop to open")
    });
    desktop.reader.wait_for_text("Took 2 points");
    desktop.home.evenkeel("d").succeeds();
    desktop.reader.click(TAB, "Analyser");
    desktop.reader.wait_for("tone", |it| it.name == "Levels" && it.description.contains("peak"));
    desktop.home.evenkeel("empty").succeeds();
    desktop.reader.wait_for_text("cannot be opened: it is empty");

    for (words, refusal) in [
        ("--balance 1", "the flags were not used"),
        ("missing.wav", "missing.wav cannot be opened"),
        ("rendr in.wav", "similar subcommand exists: 'render'"),
    ] {
        let said = desktop.home.evenkeel(words).fails(2);
        assert!(said.contains(refusal), "{said}");
    }
    desktop.wait_for_setting("balance", "-0.25");
}

#[test]
fn the_dock_knows_the_window_a_second_start_raises_it_and_its_zoom_is_kept() {
    let mut desktop = Desktop::start();
    let mut openbox = rig::command::at_home("openbox", &desktop.home);
    let _openbox = quiet(openbox.env("DISPLAY", &desktop.display.name)).start();
    wait_until("openbox is there", || !desktop.display.xdotool("get_num_desktops").is_empty());
    let mut app = desktop.open("--step 5");
    let (display, window) = (&desktop.display, desktop.display.editor());
    let entry = include_str!("../../assets/evenkeel.desktop");
    let class = entry.lines().find_map(|line| line.strip_prefix("StartupWMClass=")).unwrap();
    let is_visible = || {
        let found = display.xdotool(&format!("search --onlyvisible --class ^{class}$"));
        found.trim() == window.to_string()
    };
    assert!(is_visible() && display.has_property(window, "_NET_WM_ICON"));
    display.xdotool(&format!("windowminimize {window}"));
    wait_until("it is minimised", || !is_visible());
    desktop.home.evenkeel("").succeeds();
    wait_until("it is back, with the focus", || {
        is_visible() && display.xdotool("getactivewindow").trim() == window.to_string()
    });

    for (zoom, width) in [("1.25", 1075), ("1.5", 1290), ("1.75", 1505), ("2.0", 1720)] {
        display.xdotool("key ctrl+plus");
        wait_until(&format!("the zoom is {zoom}"), || display.size(window)[0] == width);
    }
    wait_until("all of it is on the screen", || display.is_drawn(window));
    // The screen is now too low. The wheel scrolls, and leaves the volume under it alone.
    desktop.reader.click(TAB, "Volume");
    desktop.reader.wait_for_text("Master volume");
    display.point(window, [860, 290]);
    display.xdotool("click --repeat 3 4");
    desktop.reader.focus(BUTTON, "More");
    let [_, top, _, height] = desktop.reader.extents(BUTTON, "More");
    assert!(top + height <= display.size(window)[1] as i32);
    assert_eq!(app.stop("TERM"), Some(0));
    desktop.wait_for_setting("step", "5");
    let _app = desktop.open("");
    assert_eq!(desktop.display.size(desktop.display.editor())[0], 1720);
}

#[test]
fn the_window_draws_and_takes_keys_on_wayland_and_ends_while_hidden() {
    let (home, sway) = (Home::default(), Sway::start());
    let mut reader = Atspi::start(&home);
    assert!(!sway.is_drawn());
    let mut app = home.evenkeel("--backend none");
    let mut app = reader.attach(&mut app).env("WAYLAND_DISPLAY", sway.socket()).start();
    wait_until("it has drawn", || sway.is_drawn());
    assert!(sway.command("-t get_tree").unwrap().contains(r#""app_id": "evenkeel""#));
    // The seat has a keyboard, and the window its focus, only while a wtype runs.
    let _keyboard = sway.client("wtype").args(["-s", "600000"]).start();
    reader.focus("slider", "Balance");
    sway.client("wtype").args("-k Left -k Left -k Left".split(' ')).succeeds();
    wait_until("the keys are taken", || home.evenkeel("get balance").succeeds() == "-0.03\n");
    sway.command("workspace 2").unwrap();
    wait_until("it is hidden", || !sway.is_drawn());
    home.evenkeel("set mono on").succeeds();
    assert_eq!(app.stop("TERM"), Some(0));
}
