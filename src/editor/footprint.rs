//! Keeps a host from growing as windows open and close, on Linux.

use std::collections::BTreeSet;
use std::ffi::CString;

/// Call while a window is open. baseview unloads the graphics driver with the last window, and Mesa
/// loses a few KiB at each loading.
pub(super) fn keep_driver_loaded() {
    let mapped = std::fs::read("/proc/self/maps").unwrap_or_default();
    for path in drivers(&String::from_utf8_lossy(&mapped)).into_iter().flat_map(CString::new) {
        // SAFETY: the path is a C string, and `RTLD_NOLOAD` runs no library's code.
        unsafe {
            libc::dlopen(path.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE);
        }
    }
}

/// The driver's files in a process's memory map.
fn drivers(mapped: &str) -> BTreeSet<&str> {
    let is_driver = |path: &&str| {
        let name = path.rsplit('/').next().unwrap_or_default();
        name.starts_with("libEGL.so") || name.starts_with("libGL.so") || name.ends_with("_dri.so")
    };
    mapped.lines().filter_map(|line| Some(&line[line.find('/')?..])).filter(is_driver).collect()
}

/// Call as a window's thread ends. glibc keeps what a thread has freed, 20 MB or so, in a heap
/// that the next window's thread seldom gets.
#[cfg(target_env = "gnu")]
pub(super) fn return_freed_memory() {
    /// Under 128 KiB, so that it comes from this thread's heap and not from a new mapping.
    const BLOCK: usize = 124 << 10;
    const MORE_THAN_A_WINDOW_TAKES: usize = 32 << 20;
    /// `malloc_trim` passes over the free end of a thread's heap, so a byte is put beyond it. That
    /// stays for a few closings, since the driver frees some of one window's memory with the next.
    static END_MARKS: parking_lot::Mutex<[Vec<u8>; 4]> =
        parking_lot::Mutex::new([const { Vec::new() }; 4]);

    if memory_is_locked() {
        return;
    }
    let blocks = (0..MORE_THAN_A_WINDOW_TAKES / BLOCK).map(|_| Vec::with_capacity(BLOCK));
    let blocks: Vec<Vec<u8>> = blocks.collect();
    let mut mark = blocks.into_iter().max_by_key(|block| block.as_ptr()).unwrap_or_default();
    mark.shrink_to(1);
    // SAFETY: it touches only memory that is free.
    unsafe { libc::malloc_trim(0) };
    let mut marks = END_MARKS.lock();
    marks.rotate_right(1);
    marks[0] = mark;
}

/// After a host's `mlockall` no page can be returned, and each new one stays in memory.
#[cfg(target_env = "gnu")]
fn memory_is_locked() -> bool {
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
    // SAFETY: the page is new, and known to nothing else.
    unsafe {
        let page = libc::mmap(std::ptr::null_mut(), 1, libc::PROT_READ, flags, -1, 0);
        if page == libc::MAP_FAILED {
            return true;
        }
        let is_locked = libc::madvise(page, 1, libc::MADV_DONTNEED) != 0;
        libc::munmap(page, 1);
        is_locked
    }
}
