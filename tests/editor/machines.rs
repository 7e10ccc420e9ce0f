//! The editor on displays and with fonts other than the usual ones. A host that must start with
//! another environment is jalv.

use std::ffi::OsStr;
use std::time::Duration;

use rig::Format;
use rig::clap::Clap;
use rig::command::{Run, at_home, quiet};
use rig::gui::{GuiFixture, PRESETS_MENU};
use rig::hosted::Hosted;
use rig::jack::Jack;
use rig::lv2::uri;

use crate::gui;

/// Opens the editor in jalv, types a name on a French keyboard, and quits in good order.
fn use_in_jalv(gui: &GuiFixture, variable: &str, value: impl AsRef<OsStr>) {
    let GuiFixture { display, home, .. } = gui;
    display.use_keyboard("fr");
    let jack = Jack::start(home, 1024);
    let _manager = quiet(at_home("openbox", home).env("DISPLAY", &display.name)).start();
    let mut jalv = jack.client("jalv.gtk3");
    let mut jalv =
        quiet(&mut jalv).env("DISPLAY", &display.name).env(variable, value).arg(uri(2)).start();
    assert_eq!(gui.name_a_preset(display.editor(), "key ctrl+24 24 34 26"), "aê");
    assert_eq!(jalv.stop("INT"), Some(0));
}

#[test]
fn it_draws_though_the_host_sizes_it_and_waits_before_it_shows_it() {
    let gui = gui(&[]);
    let (mut clap, parent) = (Clap::stereo(), gui.display.window(0));
    clap.main.open_editor_after(parent, None, |main| {
        main.resize_editor([900, 660]);
        // Long enough for the server to answer a request for a frame.
        std::thread::sleep(Duration::from_millis(200));
    });
    gui.wait_for_editor(parent);
    clap.main.close_editor();
}

#[test]
fn the_host_may_destroy_its_window_before_it_closes_the_editor() {
    let gui = gui(&[]);
    for format in Format::ALL {
        let (mut hosted, parent) = (Hosted::new(format), gui.display.window(0));
        hosted.open(parent, None);
        gui.wait_for_editor(parent);
        gui.display.xdotool(&format!("windowclose {parent}"));
        hosted.automate("balance", -1.0);
        hosted.idle();
        hosted.close();
        assert_eq!(hosted.plugin().settled_gains(), [1.0, 0.0], "{format:?}");
    }
}

#[test]
fn it_works_with_opengl_3_1_as_on_a_raspberry_pi() {
    use_in_jalv(&gui(&[]), "MESA_GL_VERSION_OVERRIDE", "3.1");
}

/// That is what `ssh -X` gives its programs.
#[test]
fn it_works_with_an_untrusted_cookie() {
    let gui = gui(&[]);
    gui.home.run(&format!("xauth -f cookie generate {} . untrusted timeout 0", gui.display.name));
    use_in_jalv(&gui, "XAUTHORITY", gui.home.join("cookie"));
}

/// As boxes, two names of one length would look the same.
fn assert_names_look_different(gui: &GuiFixture, window: u32) {
    let menu_with = |name: &str| {
        let file = format!("config/evenkeel/presets/{name}.json");
        gui.home.write(&file, r#"{ "format": 1 }"#);
        gui.act_and_settle(window, |display| display.click(window, PRESETS_MENU));
        let pixels = gui.display.screenshot(window);
        gui.act_and_settle(window, |display| display.click(window, PRESETS_MENU));
        std::fs::remove_file(gui.home.join(file)).unwrap();
        // Only the menu counts, since the app's status line has figures that change.
        let row = 4 * gui.display.size(window)[0] as usize;
        pixels[100 * row..400 * row].to_vec()
    };
    for [one, other] in [["左の耳", "右は目"], ["왼쪽", "소리"], ["שמאל", "ימין"]]
    {
        assert!(menu_with(one) != menu_with(other), "{one} looks like {other}");
    }
}

#[test]
fn japanese_korean_and_hebrew_names_are_drawn_in_a_plugin_and_in_the_app() {
    let gui = gui(&[]);
    let (mut hosted, window) = gui.open(Format::Clap);
    assert_names_look_different(&gui, window);
    hosted.close();

    let mut app = gui.home.evenkeel("--backend none");
    let _app = quiet(app.env("DISPLAY", &gui.display.name)).start();
    assert_names_look_different(&gui, gui.display.editor());
}
