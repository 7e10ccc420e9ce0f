//! The size of a plugin's window: as it is stored, as the screen allows, and as the host counts it.

use baseview::WindowSize;
use baseview::dpi::{LogicalSize, PhysicalSize, Size};
use egui::{Vec2, vec2};
use evenkeel_engine::Shared;

use super::workarounds::{HostProgram, Screen};

/// Sizes are in points, which are pixels at 100%.
pub(super) const MIN_SIZE: Vec2 = vec2(420.0, 160.0);
pub(super) const DEFAULT_SIZE: [u16; 2] = [860, 620];
const MAX_SIZE: Vec2 = Vec2::splat(4096.0);
/// Room for a title bar, and for the row of controls that some hosts put under it.
const HOST_FRAME: Vec2 = vec2(0.0, 60.0);

/// A width and a height in the host's unit, which is mostly the pixel.
pub type HostSize = [u32; 2];

#[derive(Clone, Copy)]
pub struct Geometry {
    size: Vec2,
    opening_size: Vec2,
    /// Pixels in a point.
    scale: f32,
    /// The scale is the window's own, and no longer a forecast.
    is_measured: bool,
    screen: Option<Screen>,
}

impl Geometry {
    /// The geometry of a window that is about to open.
    pub fn stored(shared: &Shared, host_scale: Option<f64>) -> Self {
        let screen = Screen::query();
        let (desktop, host) =
            (screen.and_then(|screen| screen.scale), host_scale.map(|it| it as f32));
        // On X11 baseview prefers the desktop's. On Windows only the host knows which monitor's counts.
        let scale = if cfg!(windows) { host.or(desktop) } else { desktop.or(host) }.unwrap_or(1.0);
        let size = Vec2::from(shared.window().unwrap_or(DEFAULT_SIZE).map(f32::from));
        let unfitted = Self { size, opening_size: size, scale, is_measured: false, screen };
        let size = unfitted.fit(size);
        Self { size, opening_size: size, ..unfitted }
    }

    /// Clamps a size. The screen's limit overrides our own minimum.
    fn fit(&self, size: Vec2) -> Vec2 {
        let per_point = if cfg!(target_os = "macos") { 1.0 } else { self.scale };
        let room = self.screen.map_or(MAX_SIZE, |screen| screen.size / per_point - HOST_FRAME);
        size.max(MIN_SIZE).min(room.floor().clamp(HOST_FRAME.max(Vec2::splat(1.0)), MAX_SIZE))
    }

    fn host_units_per_point(&self) -> f32 {
        let counts_points =
            cfg!(target_os = "macos") || HostProgram::current() == HostProgram::Qtractor;
        if counts_points { 1.0 } else { self.scale }
    }

    fn in_host_units(&self, size: Vec2) -> HostSize {
        let size = (size * self.host_units_per_point()).round();
        [size.x as u32, size.y as u32]
    }

    pub fn size(&self) -> HostSize {
        self.in_host_units(self.size)
    }

    pub fn opening_size(&self) -> HostSize {
        self.in_host_units(self.opening_size)
    }

    pub fn smallest_size(&self) -> HostSize {
        self.fitted(MIN_SIZE)
    }

    pub(super) fn fitted(&self, points: Vec2) -> HostSize {
        self.in_host_units(self.fit(points))
    }

    /// The nearest size that the editor can take.
    pub fn constrain(&self, [width, height]: HostSize) -> HostSize {
        let [min_width, min_height] = self.smallest_size();
        [width.max(min_width), height.max(min_height)]
    }

    /// Converts a size in host units for baseview.
    pub(super) fn native(&self, [width, height]: HostSize) -> Size {
        if cfg!(target_os = "macos") {
            return LogicalSize::new(width, height).into();
        }
        let pixels = |side: u32| (side as f32 * self.scale / self.host_units_per_point()).round();
        PhysicalSize::new(pixels(width), pixels(height)).into()
    }

    /// The size at which baseview is to make the window.
    pub(super) fn first_native_size(&self) -> Size {
        match HostProgram::current() {
            // It reads these pixels as the minimum in points, and then sizes the window itself.
            HostProgram::Qtractor => PhysicalSize::<u32>::from(self.smallest_size()).into(),
            // Elsewhere the scale is known only once there is a window.
            _ if cfg!(target_os = "linux") => self.native(self.size()),
            _ => LogicalSize::new(self.size.x, self.size.y).into(),
        }
    }

    pub(super) fn scale(&self) -> f64 {
        self.scale.into()
    }

    /// On Windows a CLAP host gives its scale, and asks for the size, before there is a window.
    pub(super) fn expect_scale(&mut self, scale: f64) {
        if cfg!(windows) && !self.is_measured {
            self.scale = scale as f32;
        }
    }

    pub(super) fn set(&mut self, size: WindowSize) {
        self.is_measured = true;
        self.scale = size.scale_factor as f32;
        self.size = vec2(size.logical.width as f32, size.logical.height as f32);
    }

    /// What to store, if the user has resized the window.
    pub(super) fn size_to_store(&self, shared: &Shared) -> Option<[u16; 2]> {
        // A host with another idea of the scale multiplies the opening size. Storing the product
        // would make the window grow each time that it opens.
        let scaled = self.opening_size * (self.size.x / self.opening_size.x);
        let is_only_scaled = (scaled.y - self.size.y).abs() < 1.0;
        let size = if is_only_scaled { self.opening_size } else { self.fit(self.size).round() };
        let size = [size.x as u16, size.y as u16];
        (size != shared.window().unwrap_or(DEFAULT_SIZE)).then_some(size)
    }
}
