//! Counts a thread's calls to the C allocator, which a loaded plugin's Rust allocator also uses.

use std::cell::Cell;

thread_local! {
    static CALLS: Cell<usize> = const { Cell::new(0) };
}

#[doc(hidden)]
pub fn note_call() {
    CALLS.set(CALLS.get() + 1);
}

/// How often this thread allocates or frees during `work`. The program must have used
/// [`count_allocations!`](crate::count_allocations).
pub fn during(work: impl FnOnce()) -> usize {
    let before = CALLS.get();
    work();
    CALLS.get() - before
}

/// Interposes counting wrappers on glibc's allocator, for the whole program.
#[macro_export]
macro_rules! count_allocations {
    () => {
        $crate::count_allocations! {
            malloc __libc_malloc (size)
            calloc __libc_calloc (count size)
            realloc __libc_realloc (memory size)
            memalign __libc_memalign (alignment size)
            free __libc_free (memory)
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn posix_memalign(out: *mut usize, alignment: usize, size: usize) -> i32 {
            // SAFETY: the caller passes a valid out-pointer.
            unsafe { *out = memalign(alignment, size) };
            0
        }
    };
    ($($name:ident $inner:ident ($($argument:ident)*))+) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($argument: usize),*) -> usize {
            unsafe extern "C" {
                fn $inner($($argument: usize),*) -> usize;
            }
            $crate::allocations::note_call();
            // SAFETY: the arguments go on unchanged.
            unsafe { $inner($($argument),*) }
        }
    )+};
}
