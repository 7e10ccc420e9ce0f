//! With no OpenGL or no display the editor fails to open, and sound goes on. This has a process of
//! its own, since OpenGL's drivers stay once they are loaded.
#![cfg(target_os = "linux")]

use rig::clap::Clap;
use rig::command::Run;
use rig::gui::GuiFixture;
use rig::lv2::{Editor, Lv2, uri};
use rig::{Process, RATE};

#[test]
fn it_says_why_and_sound_goes_on() {
    // SAFETY: this is the only test here.
    let GuiFixture { display, home, .. } = unsafe {
        std::env::set_var("__EGL_VENDOR_LIBRARY_FILENAMES", "/nonexistent");
        GuiFixture::acquire(&["-extension", "GLX"])
    };
    let (parent, name) = (display.window(0), display.name.clone());
    for server in [Some(display), None] {
        let (mut lv2, mut clap) = (Lv2::new(uri(2), RATE), Clap::stereo());
        assert!(Editor::open(&lv2, parent).is_none() && clap.main.open_editor(parent).is_none());
        assert_eq!([lv2.gains(), clap.gains()], [[1.0; 2]; 2]);
        let said = home
            .evenkeel("--backend none")
            .envs(server.as_ref().map(|_| ("DISPLAY", &name)))
            .fails(2);
        assert!(
            said.contains("the window cannot open, as it needs a display with OpenGL: "),
            "{said}"
        );
    }
}
