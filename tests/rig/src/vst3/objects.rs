//! The objects that a VST3 host hands to a plugin.

use std::cell::RefCell;
use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::{ptr, slice};

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComWrapper};

/// Writes to an optional out-parameter.
///
/// # Safety
///
/// `out` is null or valid.
unsafe fn write_out<T>(out: *mut T, value: T) -> tresult {
    if !out.is_null() {
        // SAFETY: as the caller promises.
        unsafe { out.write(value) };
    }
    kResultOk
}

pub(super) struct Stream(pub RefCell<Cursor<Vec<u8>>>);

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, size: i32, read: *mut i32) -> tresult {
        // SAFETY: the plugin passes room for `size` bytes.
        unsafe {
            let buffer = slice::from_raw_parts_mut(buffer.cast(), size as usize);
            write_out(read, self.0.borrow_mut().read(buffer).unwrap() as i32)
        }
    }

    unsafe fn write(&self, buffer: *mut c_void, size: i32, written: *mut i32) -> tresult {
        // SAFETY: the plugin passes `size` bytes.
        unsafe {
            let buffer = slice::from_raw_parts(buffer.cast(), size as usize);
            write_out(written, self.0.borrow_mut().write(buffer).unwrap() as i32)
        }
    }

    unsafe fn seek(&self, offset: i64, mode: i32, position: *mut i64) -> tresult {
        let from =
            [SeekFrom::Start(offset as u64), SeekFrom::Current(offset), SeekFrom::End(offset)];
        // SAFETY: the plugin passes null or a valid pointer.
        unsafe {
            write_out(position, self.0.borrow_mut().seek(from[mode as usize]).unwrap() as i64)
        }
    }

    unsafe fn tell(&self, position: *mut i64) -> tresult {
        // SAFETY: the plugin passes a valid pointer.
        unsafe { write_out(position, self.0.borrow().position() as i64) }
    }
}

/// One parameter's changes within a block.
pub(super) struct Queue {
    pub id: u32,
    pub points: RefCell<Vec<(i32, f64)>>,
}

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> u32 {
        self.id
    }

    unsafe fn getPointCount(&self) -> i32 {
        self.points.borrow().len() as i32
    }

    unsafe fn getPoint(&self, index: i32, frame: *mut i32, value: *mut f64) -> tresult {
        // SAFETY: the plugin passes two valid pointers.
        unsafe { (*frame, *value) = self.points.borrow()[index as usize] };
        kResultOk
    }

    unsafe fn addPoint(&self, _: i32, _: f64, _: *mut i32) -> tresult {
        kNotImplemented
    }
}

pub(super) struct Changes(pub Vec<ComWrapper<Queue>>);

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> i32 {
        self.0.len() as i32
    }

    unsafe fn getParameterData(&self, index: i32) -> *mut IParamValueQueue {
        self.0[index as usize].as_com_ref().unwrap().as_ptr()
    }

    unsafe fn addParameterData(&self, _: *const u32, _: *mut i32) -> *mut IParamValueQueue {
        ptr::null_mut()
    }
}
