//! The VST3 editor in a Win32 window.

use std::cell::RefCell;
use std::ffi::c_void;

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper};

use super::Vst3;

#[derive(Default)]
struct Edits(RefCell<Vec<(ParamID, f64)>>);

impl Class for Edits {
    type Interfaces = (IComponentHandler,);
}

impl IComponentHandlerTrait for Edits {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        kResultOk
    }

    unsafe fn performEdit(&self, id: ParamID, value: f64) -> tresult {
        self.0.borrow_mut().push((id, value));
        kResultOk
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        kResultOk
    }

    unsafe fn restartComponent(&self, _: i32) -> tresult {
        kResultOk
    }
}

pub struct Vst3Editor {
    view: ComPtr<IPlugView>,
    edits: ComWrapper<Edits>,
}

impl Vst3Editor {
    /// # Safety
    ///
    /// The window and the plugin outlive the editor.
    pub unsafe fn open(plugin: &Vst3, parent: *mut c_void) -> Self {
        let controller = plugin.component.cast::<IEditController>().unwrap();
        let edits = ComWrapper::new(Edits::default());
        // SAFETY: as the caller promises.
        unsafe {
            controller.setComponentHandler(edits.as_com_ref().unwrap().as_ptr());
            let view = ComPtr::from_raw(controller.createView(ViewType::kEditor)).unwrap();
            assert_eq!(view.attached(parent, kPlatformTypeHWND), kResultOk);
            Self { view, edits }
        }
    }

    /// A VST3 plugin hears its own editor by way of the host.
    pub fn pass_edits_to(&self, plugin: &mut Vst3) {
        for (id, value) in self.edits.0.take() {
            let queue = plugin.changes.0.iter().find(|queue| queue.id == id).unwrap();
            *queue.points.borrow_mut() = vec![(0, value)];
        }
    }
}

impl Drop for Vst3Editor {
    fn drop(&mut self) {
        // SAFETY: the view is alive.
        unsafe { self.view.removed() };
    }
}
