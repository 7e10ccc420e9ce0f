//! The arguments of a sloppy host: any number, and any pointer that is null or honest.

pub struct Dice(pub fastrand::Rng);

impl Dice {
    pub fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.usize(..choices.len())]
    }

    pub fn flag(&mut self) -> bool {
        self.0.bool()
    }

    /// An index or a count, mostly near the ends of some list.
    pub fn index(&mut self) -> u32 {
        let count = crate::params::PARAMS.len() as u32;
        self.one_of(&[
            0,
            0,
            0,
            1,
            2,
            5,
            6,
            7,
            count - 1,
            count,
            count + 1,
            i32::MAX as u32,
            1 << 31,
            u32::MAX,
        ])
    }

    pub fn param(&mut self) -> u32 {
        let known = crate::params::PARAMS[self.0.usize(..crate::params::PARAMS.len())].numeric_id();
        self.one_of(&[known, known, known, 0, u32::MAX])
    }

    pub fn number(&mut self) -> f64 {
        let fraction = self.0.f64();
        self.one_of(&[
            fraction,
            fraction,
            0.0,
            1.0,
            2.0,
            -1.0,
            100.0,
            1e300,
            f64::INFINITY,
            f64::NAN,
        ])
    }

    pub fn rate(&mut self) -> f64 {
        self.one_of(&[48_000.0, 48_000.0, 8_000.0, 768_000.0, 1.0, 0.0, -1.0, 1e30, f64::NAN])
    }

    pub fn side(&mut self) -> u32 {
        self.one_of(&[0, 1, 300, 900, 70_000, u32::MAX])
    }

    pub fn or_null<T>(&mut self, pointer: *mut T) -> *mut T {
        if self.0.u8(..10) == 0 { std::ptr::null_mut() } else { pointer }
    }

    /// A state as it was saved, or cut short, or with a byte changed.
    pub fn damaged(&mut self, state: &[u8]) -> Vec<u8> {
        let (mut state, at) = (state.to_vec(), self.0.usize(..=state.len()));
        match self.0.u8(..3) {
            0 => state.truncate(at),
            1 => state.iter_mut().skip(at).take(1).for_each(|byte| *byte = self.0.u8(..)),
            _ => {}
        }
        state
    }

    /// Up to ten channels of `pool`, which may be shared, crossed or missing.
    pub fn channels(&mut self, pool: &mut [Vec<f32>]) -> Vec<*mut f32> {
        let count = self.one_of(&[0, 1, 2, 2, 2, 3, 6, 8, 10]);
        let channel = |_| {
            let buffer = pool[self.0.usize(..pool.len())].as_mut_ptr();
            self.or_null(buffer)
        };
        (0..count).map(channel).collect()
    }
}

/// Room for any struct or text that a plugin may write.
pub fn scratch() -> Vec<u64> {
    vec![0; 1024]
}
