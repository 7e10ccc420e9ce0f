//! An LV2 host for any plugin that needs no more than `urid:map`.

mod editor;
mod features;
mod info;
mod state;

use std::ffi::{CStr, CString, c_void};
use std::path::Path;
use std::sync::Arc;

pub use editor::{Editor, UiMessage};
pub use features::urid;
pub use info::{Info, Kind};
use libloading::Library;
use lv2_sys::{LV2_Descriptor, LV2_Handle};
use serde_json::Value;
pub use state::string_type;

use crate::command::heap_in_use;
use crate::{Plugin, Process};

const ATOM_WORDS: usize = 16_384;

/// Evenkeel's URI for this many channels.
pub fn uri(channels: usize) -> &'static str {
    match channels {
        1 => "urn:evenkeel:mono",
        2 => "urn:evenkeel:stereo",
        4 => "urn:evenkeel:quad",
        6 => "urn:evenkeel:surround51",
        8 => "urn:evenkeel:surround71",
        _ => panic!("no layout has {channels} channels"),
    }
}

pub struct Lv2 {
    pub info: Arc<Info>,
    /// The value of each control port, by index.
    pub controls: Box<[f32]>,
    /// The bytes by which the process's heap grew in `instantiate`.
    pub instantiate_heap_bytes: usize,
    descriptor: LV2_Descriptor,
    handle: LV2_Handle,
    /// The indices of the audio inputs, and of the outputs.
    audio_ports: [Vec<usize>; 2],
    /// Each atom port's buffer, and the header that it gets before a run.
    atoms: Vec<(Box<[u64]>, u64)>,
    changes: Vec<(usize, usize, f32)>,
    active: bool,
    library: Library,
}

impl Lv2 {
    pub fn new(uri: &str, rate: f64) -> Self {
        Self::from_binary(&Info::of(uri).binary, uri, rate)
    }

    /// Another build of an installed plugin, with the same ports.
    pub fn from_binary(binary: &Path, uri: &str, rate: f64) -> Self {
        Self::instantiate_with(&[features::urid_map()], binary, uri, rate)
            .expect("the plugin did not instantiate")
    }

    pub fn without_features(uri: &str, rate: f64) -> Option<Self> {
        Self::instantiate_with(&[], &Info::of(uri).binary, uri, rate)
    }

    fn instantiate_with(
        features: &[(&'static [u8], *mut c_void)],
        binary: &Path,
        uri: &str,
        rate: f64,
    ) -> Option<Self> {
        type Entry = unsafe extern "C" fn(u32) -> *const LV2_Descriptor;
        let info = Info::of(uri);
        let bundle = CString::new(format!("{}/", binary.parent()?.display())).unwrap();
        let heap_before;
        // SAFETY: the binary is an LV2 library, used as the specification says.
        let (library, descriptor, handle) = unsafe {
            let library = Library::new(binary).unwrap();
            let entry = *library.get::<Entry>(b"lv2_descriptor").unwrap();
            let descriptor = (0..)
                .map_while(|index| entry(index).as_ref())
                .find(|found| CStr::from_ptr(found.URI).to_str() == Ok(uri))?;
            let instantiate = descriptor.instantiate?;
            heap_before = heap_in_use();
            let handle = features::with_list(features, |list| {
                instantiate(descriptor, rate, bundle.as_ptr(), list)
            });
            (library, *descriptor, handle)
        };
        if handle.is_null() {
            return None;
        }
        let mut plugin = Self {
            instantiate_heap_bytes: heap_in_use().saturating_sub(heap_before),
            controls: info.ports.iter().map(|port| port.range[2]).collect(),
            audio_ports: [true, false].map(|is_input| info.indices(Kind::Audio, is_input)),
            atoms: Vec::new(),
            changes: Vec::with_capacity(4 * crate::MAX_BLOCK),
            active: false,
            info,
            descriptor,
            handle,
            library,
        };
        plugin.connect_own_buffers();
        Some(plugin)
    }

    fn connect_own_buffers(&mut self) {
        for (index, port) in self.info.clone().ports.iter().enumerate() {
            let buffer: *mut c_void = match port.kind {
                Kind::Audio => continue,
                Kind::Control => (&raw mut self.controls[index]).cast(),
                Kind::Atom => {
                    let (size, kind) = match port.is_input {
                        true => (8, c"http://lv2plug.in/ns/ext/atom#Sequence"),
                        false => (8 * ATOM_WORDS - 8, c"http://lv2plug.in/ns/ext/atom#Chunk"),
                    };
                    let header = u64::from(urid(kind)) << 32 | size as u64;
                    self.atoms.push((vec![0; ATOM_WORDS].into(), header));
                    self.atoms.last_mut().unwrap().0.as_mut_ptr().cast()
                }
            };
            // SAFETY: the buffer is of the port's type, and lives as long as the instance.
            unsafe { self.connect(index, buffer) };
        }
    }

    /// # Safety
    ///
    /// The buffer is null or suits the port for as long as it stays connected.
    pub unsafe fn connect(&mut self, port: usize, buffer: *mut c_void) {
        // SAFETY: as the caller promises.
        unsafe { self.descriptor.connect_port.unwrap()(self.handle, port as u32, buffer) };
    }

    /// # Safety
    ///
    /// As [`Self::connect`], for the samples from `offset` on.
    pub unsafe fn connect_audio(&mut self, buffers: [&[*mut f32]; 2], offset: usize) {
        for (side, buffers) in buffers.into_iter().enumerate() {
            for (channel, buffer) in buffers.iter().enumerate() {
                let port = self.audio_ports[side][channel];
                // SAFETY: as the caller promises.
                unsafe { self.connect(port, buffer.wrapping_add(offset).cast()) };
            }
        }
    }

    /// # Safety
    ///
    /// The audio ports are connected to `frames` samples.
    #[inline(always)]
    pub unsafe fn run_connected(&mut self, frames: usize) {
        for (buffer, header) in &mut self.atoms {
            buffer[0] = *header;
        }
        // SAFETY: as the caller promises.
        unsafe { self.descriptor.run.unwrap()(self.handle, frames as u32) };
    }

    /// Runs no frames, with an atom on the atom input.
    pub fn deliver(&mut self, atom: &[u8]) {
        let (sequence, header) = self.atoms.last_mut().unwrap();
        let words = atom
            .chunks(8)
            .map(|bytes| bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)));
        sequence[3..].iter_mut().zip(words).for_each(|(slot, word)| *slot = word);
        let empty = std::mem::replace(header, *header + 8 + atom.len().next_multiple_of(8) as u64);
        // SAFETY: no frames need no buffers.
        unsafe { self.run_connected(0) };
        self.atoms.last_mut().unwrap().1 = empty;
    }

    pub fn control(&self, symbol: &str) -> f32 {
        self.controls[self.info.index(symbol)]
    }

    /// Whether the last run sent the host `state:StateChanged`.
    pub fn announced_a_change(&self) -> bool {
        let sequence = &self.atoms[0].0;
        let changed = urid(c"http://lv2plug.in/ns/ext/state#StateChanged");
        sequence[0] as u32 == 32 && (sequence[4] >> 32) as u32 == changed
    }

    /// Ardour's inline display, at most so large: its width, and its pixels.
    pub fn inline_display(&self, [width, height]: [u32; 2]) -> Option<(usize, Vec<u32>)> {
        #[repr(C)]
        struct Surface(*const u32, i32, i32, i32);
        type Render = unsafe extern "C" fn(LV2_Handle, u32, u32) -> *const Surface;
        let uri = c"http://harrisonconsoles.com/lv2/inlinedisplay#interface";
        // SAFETY: that interface is this one function, whose picture lasts until the next call.
        unsafe {
            let render = self.descriptor.extension_data?(uri.as_ptr()).cast::<Render>().as_ref()?;
            let &Surface(data, width, height, stride) =
                render(self.handle, width, height).as_ref()?;
            assert_eq!(stride, 4 * width);
            Some((
                width as usize,
                std::slice::from_raw_parts(data, (width * height) as usize).to_vec(),
            ))
        }
    }

    fn deactivate(&mut self) {
        if let (true, Some(deactivate)) = (self.active, self.descriptor.deactivate) {
            // SAFETY: the instance is active.
            unsafe { deactivate(self.handle) };
        }
    }
}

impl Process for Lv2 {
    fn ports(&self) -> [usize; 2] {
        self.audio_ports.each_ref().map(Vec::len)
    }

    fn set_at(&mut self, frame: usize, id: &str, value: f32) {
        let (symbol, value) = if id == "bypass" { ("enabled", 1.0 - value) } else { (id, value) };
        self.changes.push((frame, self.info.index(symbol), value));
    }

    /// Splits the block at each change, as Ardour does.
    unsafe fn run_raw(&mut self, inputs: &[*mut f32], outputs: &[*mut f32], frames: usize) {
        let (mut start, mut next) = (0, 0);
        loop {
            while let Some(&(_, port, value)) = self.changes.get(next).filter(|c| c.0 <= start) {
                self.controls[port] = value;
                next += 1;
            }
            let end = self.changes.get(next).map_or(frames, |change| change.0);
            // SAFETY: the caller promises `frames` samples, of which these are a part.
            unsafe {
                self.connect_audio([inputs, outputs], start);
                self.run_connected(end - start);
            }
            if end == frames {
                return self.changes.clear();
            }
            start = end;
        }
    }
}

impl Plugin for Lv2 {
    fn activate(&mut self) {
        self.deactivate();
        self.active = true;
        if let Some(activate) = self.descriptor.activate {
            // SAFETY: the instance is alive and not active.
            unsafe { activate(self.handle) };
        }
    }

    fn restart_at(&mut self, rate: f64) {
        *self = Self::new(uri(self.channels()), rate);
        self.activate();
    }

    fn set_offline(&mut self, is_offline: bool) {
        self.controls[self.info.index("freewheel")] = is_offline.into();
    }

    fn save(&mut self) -> Vec<u8> {
        self.save_value().expect("the plugin did not save")
    }

    fn load(&mut self, state: &[u8]) -> bool {
        self.restore_value(Some(state), string_type())
    }

    fn state_with(&mut self, document: &Value) -> Vec<u8> {
        format!("{document}\0").into_bytes()
    }

    fn document(&mut self) -> Value {
        serde_json::from_slice(self.save().strip_suffix(b"\0").unwrap()).unwrap()
    }
}

impl Drop for Lv2 {
    fn drop(&mut self) {
        self.deactivate();
        // SAFETY: the instance is alive, and is not used again.
        unsafe { self.descriptor.cleanup.unwrap()(self.handle) };
    }
}
