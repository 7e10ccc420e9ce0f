//! A host's window, with the editor in it.

use std::ptr::{null, null_mut};
use std::time::Duration;

use rig::clap::Clap;
use rig::vst3::{Vst3, Vst3Editor};
use rig::{Plugin, Process, RATE};
use windows_sys::Win32::Foundation::{HWND, RECT};
use windows_sys::Win32::UI::HiDpi::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

fn host_window() -> HWND {
    // SAFETY: the class is one of the system's, and the rest is optional.
    unsafe {
        let (style, title) = (WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN, w!("Evenkeel"));
        let [parent, menu, program] = [null_mut(); 3];
        CreateWindowExW(
            0,
            w!("#32770"),
            title,
            style,
            0,
            0,
            860,
            620,
            parent,
            menu,
            program,
            null(),
        )
    }
}

/// Prints the size that a CLAP editor reports before it has a parent and after, and its real one.
pub fn print_sizes(scale: Option<f32>) {
    // SAFETY: there is no window yet.
    unsafe { SetProcessDpiAwarenessContext(DPI_AWARENESS_CONTEXT_SYSTEM_AWARE) };
    let (window, mut plugin, mut real) = (host_window(), Clap::stereo(), RECT::default());
    let before = plugin.main.open_scaled_editor(window as u32, scale).unwrap();
    // SAFETY: the rectangle is ours to fill.
    unsafe { GetClientRect(GetWindow(window, GW_CHILD), &mut real) };
    println!("{before:?} {:?} {:?}", plugin.main.editor_size(), [real.right, real.bottom]);
    plugin.main.close_editor();
}

/// Prints the gains whenever they change, and each key that reaches the host's loop, until the
/// standard input ends.
pub fn edit(format: &str) {
    let window = host_window();
    if format == "clap" {
        let mut plugin = Clap::stereo();
        assert_eq!(plugin.main.open_editor(window as u32), Some([860, 620]));
        play(|| {
            plugin.main.idle();
            plugin.settled_gains()
        });
        plugin.main.close_editor();
    } else {
        let mut plugin = Vst3::new(2, RATE);
        plugin.activate();
        // SAFETY: the window is never closed, and the editor is dropped before the plugin.
        let editor = unsafe { Vst3Editor::open(&plugin, window, None) };
        play(|| {
            editor.idle(&mut plugin);
            plugin.settled_gains()
        });
    }
}

fn play(mut gains: impl FnMut() -> Vec<f32>) {
    let input = std::thread::spawn(|| std::io::stdin().lines().count());
    let mut last = Vec::new();
    while !input.is_finished() {
        let mut message = MSG::default();
        // SAFETY: the message is this thread's own.
        unsafe {
            match PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) {
                0 => std::thread::sleep(Duration::from_millis(5)),
                _ if message.message == WM_KEYDOWN => println!("key {}", message.wParam),
                _ => drop(DispatchMessageW(&message)),
            }
        }
        let now = gains();
        if now != last {
            println!("{now:.4?}");
            last = now;
        }
    }
}
