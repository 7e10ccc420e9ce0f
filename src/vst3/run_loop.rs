//! A way onto a VST3 host's UI thread. On X11 the editor has a thread of its own, and the host
//! lends its run loop. On Windows and macOS the editor is on that thread already.

#[cfg(target_os = "linux")]
pub(super) use linux::Registration;
#[cfg(not(target_os = "linux"))]
pub(super) use other::Registration;

#[cfg(target_os = "linux")]
mod linux {
    use std::io::{Read, Write};
    use std::os::fd::AsRawFd;
    use std::os::unix::net::UnixStream;
    use std::sync::Arc;

    use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::*;
    use nice_plug::wrapper::vst3::vst3::Steinberg::{IPlugFrame, kResultOk};
    use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper};

    /// It is a socket, since Ardour watches no other kind of file.
    #[derive(Clone)]
    pub struct Waker(Arc<UnixStream>);

    impl Waker {
        pub fn wake(&self) {
            // A socket that is full wakes the host anyway.
            let _ = (&*self.0).write(&[0]);
        }
    }

    struct Handler {
        socket: UnixStream,
        task: Box<dyn Fn()>,
    }

    impl Class for Handler {
        type Interfaces = (IEventHandler,);
    }

    impl IEventHandlerTrait for Handler {
        unsafe fn onFDIsSet(&self, _: FileDescriptor) {
            while (&self.socket).read(&mut [0; 64]).is_ok_and(|count| count > 0) {}
            (self.task)();
        }
    }

    /// Until this is dropped, the host runs a task each time that it is woken.
    pub struct Registration {
        run_loop: ComPtr<IRunLoop>,
        handler: ComPtr<IEventHandler>,
        pub waker: Waker,
    }

    impl Registration {
        /// `None` if the host has no run loop.
        pub fn new(frame: &ComPtr<IPlugFrame>, task: impl Fn() + 'static) -> Option<Self> {
            let run_loop = frame.cast::<IRunLoop>()?;
            let (socket, other_end) = UnixStream::pair().ok()?;
            socket.set_nonblocking(true).and(other_end.set_nonblocking(true)).ok()?;
            let descriptor = socket.as_raw_fd();
            let handler = ComWrapper::new(Handler { socket, task: Box::new(task) }).to_com_ptr()?;
            // SAFETY: the handler and its socket live until they are unregistered.
            let result = unsafe { run_loop.registerEventHandler(handler.as_ptr(), descriptor) };
            let waker = Waker(Arc::new(other_end));
            (result == kResultOk).then(|| Self { run_loop, handler, waker })
        }
    }

    impl Drop for Registration {
        fn drop(&mut self) {
            // SAFETY: both are alive.
            unsafe { self.run_loop.unregisterEventHandler(self.handler.as_ptr()) };
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod other {
    use nice_plug::wrapper::vst3::vst3::ComPtr;
    use nice_plug::wrapper::vst3::vst3::Steinberg::IPlugFrame;

    #[derive(Clone)]
    pub struct Waker;

    impl Waker {
        pub fn wake(&self) {}
    }

    pub struct Registration {
        pub waker: Waker,
    }

    impl Registration {
        pub fn new(_: &ComPtr<IPlugFrame>, _: impl Fn() + 'static) -> Option<Self> {
            None
        }
    }
}
