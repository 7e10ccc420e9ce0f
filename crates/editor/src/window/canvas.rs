//! Paints egui's output with OpenGL.

use std::error::Error;
use std::sync::Arc;

use baseview::gl::{GlConfig, GlContext, Profile};
use egui::{ClippedPrimitive, TexturesDelta};
use egui_glow::{Painter, glow};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// egui makes its font atlas as wide as it is allowed to, which is megabytes of empty pixels.
const MAX_TEXTURE_SIDE: usize = 2048;

/// The least that egui draws on: a driver answers with its newest version that is compatible. macOS
/// does not, and every Mac has baseview's default of 3.2.
pub fn gl_config() -> GlConfig {
    match cfg!(target_os = "macos") {
        true => GlConfig::default(),
        false => {
            GlConfig { version: (2, 1), profile: Profile::Compatibility, ..Default::default() }
        }
    }
}

/// One frame, ready to paint.
pub struct Picture {
    pub meshes: Vec<ClippedPrimitive>,
    pub textures: TexturesDelta,
    pub pixels_per_point: f32,
}

impl Drop for Picture {
    fn drop(&mut self) {
        // egui asserts that they were used, which they are not if the window has gone.
        self.textures.clear();
    }
}

pub struct Canvas {
    gl: GlContext,
    painter: Painter,
}

/// While this lives, the thread's OpenGL calls go to our window.
struct Current<'a>(&'a GlContext);

impl<'a> Current<'a> {
    fn new(gl: &'a GlContext) -> Result<Self> {
        // SAFETY: a `GlContext` never leaves the window's thread.
        unsafe { gl.make_current() }?;
        Ok(Self(gl))
    }
}

impl Drop for Current<'_> {
    fn drop(&mut self) {
        // SAFETY: as above.
        let _ = unsafe { self.0.make_not_current() };
    }
}

impl Canvas {
    pub fn new(gl: GlContext) -> Result<Self> {
        let current = Current::new(&gl)?;
        // SAFETY: the context is current, and the addresses are its own.
        let functions =
            unsafe { glow::Context::from_loader_function_cstr(|name| gl.get_proc_address(name)) };
        let painter = Painter::new(Arc::new(functions), "", None, false)?;
        drop(current);
        Ok(Self { gl, painter })
    }

    pub fn max_texture_side(&self) -> usize {
        self.painter.max_texture_side().min(MAX_TEXTURE_SIDE)
    }

    pub fn paint(&mut self, mut picture: Picture, pixels: [u32; 2]) -> Result<()> {
        let _current = Current::new(&self.gl)?;
        let Picture { meshes, textures, pixels_per_point } = &mut picture;
        self.painter.clear(pixels, crate::theme::BACKGROUND.to_normalized_gamma_f32());
        self.painter.paint_and_update_textures(pixels, *pixels_per_point, meshes, textures);
        Ok(self.gl.swap_buffers()?)
    }
}

impl Drop for Canvas {
    fn drop(&mut self) {
        // With another context current, this would delete the host's textures.
        if let Ok(_current) = Current::new(&self.gl) {
            self.painter.destroy();
        }
    }
}
