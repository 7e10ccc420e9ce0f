//! The screen's size and scale. baseview tells neither, and hosts ask for a size before there is a
//! window.

use egui::{Vec2, vec2};

#[derive(Clone, Copy)]
pub struct Screen {
    /// In pixels, or in points on macOS.
    pub size: Vec2,
    /// The desktop's own scale.
    pub scale: Option<f32>,
}

impl Screen {
    /// `None` where there is no display.
    #[cfg(target_os = "linux")]
    pub fn query() -> Option<Self> {
        use x11rb::connection::Connection;

        let (connection, number) = x11rb::connect(None).ok()?;
        let root = connection.setup().roots.get(number)?;
        let resources = x11rb::resource_manager::new_from_default(&connection).ok()?;
        let dpi = resources.get_value::<u32>("Xft.dpi", "").ok().flatten();
        Some(Self {
            size: vec2(root.width_in_pixels.into(), root.height_in_pixels.into()),
            scale: dpi.filter(|&dpi| dpi > 0).map(|dpi| dpi as f32 / 96.0),
        })
    }

    #[cfg(windows)]
    pub fn query() -> Option<Self> {
        use windows_sys::Win32::UI::HiDpi::GetDpiForSystem;
        use windows_sys::Win32::UI::WindowsAndMessaging::{
            GetSystemMetrics, SM_CXVIRTUALSCREEN, SM_CYVIRTUALSCREEN,
        };

        // SAFETY: the call takes and returns plain numbers.
        let side = |metric| unsafe { GetSystemMetrics(metric) } as f32;
        let size = vec2(side(SM_CXVIRTUALSCREEN), side(SM_CYVIRTUALSCREEN));
        // SAFETY: as above. It gives 96 in a host that leaves scaling to Windows.
        let scale = Some(unsafe { GetDpiForSystem() } as f32 / 96.0);
        (size.min_elem() > 0.0).then_some(Self { size, scale })
    }

    #[cfg(target_os = "macos")]
    pub fn query() -> Option<Self> {
        #[link(name = "CoreGraphics", kind = "framework")]
        unsafe extern "C" {
            safe fn CGMainDisplayID() -> u32;
            safe fn CGDisplayPixelsWide(display: u32) -> usize;
            safe fn CGDisplayPixelsHigh(display: u32) -> usize;
        }

        let display = CGMainDisplayID();
        let size = vec2(CGDisplayPixelsWide(display) as f32, CGDisplayPixelsHigh(display) as f32);
        (size.min_elem() > 0.0).then_some(Self { size, scale: None })
    }
}
