//! Noise that loops seamlessly, since it is synthesised by an inverse FFT.

use std::ops::Range;

use evenkeel_dsp::dsp::{Layout, Processor, Settings};
use evenkeel_dsp::internal::bands::CENTRES_HZ;
use evenkeel_hearing::procedure::Stimulus;
use realfft::RealFftPlanner;
use realfft::num_complex::Complex;

pub(super) const AUDIBLE_HZ: Range<f32> = 30.0..16_000.0;

pub(super) fn pink(length: usize, sample_rate: u32, hertz: Range<f32>, rms: f32) -> Vec<f32> {
    let transform = RealFftPlanner::new().plan_fft_inverse(length);
    let mut random = fastrand::Rng::with_seed(1);
    let (mut bins, mut noise) = (transform.make_input_vec(), transform.make_output_vec());
    for (index, bin) in bins.iter_mut().enumerate().take(length / 2) {
        let bin_hertz = index as f32 * sample_rate as f32 / length as f32;
        if hertz.contains(&bin_hertz) {
            *bin =
                Complex::from_polar(bin_hertz.sqrt().recip(), random.f32() * std::f32::consts::TAU);
        }
    }
    let _ = transform.process(&mut bins, &mut noise);
    let unscaled_rms =
        (noise.iter().map(|&x| f64::from(x * x)).sum::<f64>() / length as f64).sqrt() as f32;
    // A band past the Nyquist frequency is silent.
    noise.into_iter().map(|sample| sample * rms / unscaled_rms.max(f32::MIN_POSITIVE)).collect()
}

/// One loop of a listening test stimulus.
pub(super) fn render_stimulus(stimulus: Stimulus, sample_rate: u32) -> Vec<[f32; 2]> {
    let second = sample_rate as usize;
    match stimulus {
        Stimulus::Band { band, ears } => {
            let centre = CENTRES_HZ[band] as f32;
            let gains = ears.map(|level| level.gain().0);
            let noise =
                pink(second * 7 / 10, sample_rate, centre / 2f32.sqrt()..centre * 2f32.sqrt(), 1.0);
            let envelope = |at: usize| {
                ((at.min(noise.len() - 1 - at) * 25) as f32 / second as f32).min(1.0).powi(2)
            };
            let burst = noise
                .iter()
                .enumerate()
                .map(|(at, sample)| gains.map(|gain| gain * sample * envelope(at)));
            // The pause comes first, so that one trial is never heard to turn into the next.
            std::iter::repeat_n([0.0; 2], second / 4).chain(burst).collect()
        }
        Stimulus::Wide { level, levels } => {
            let noise = pink(2 * second, sample_rate, AUDIBLE_HZ, level.gain().0);
            let mut twice: Vec<[f32; 2]> =
                noise.iter().chain(&noise).map(|&sample| [sample; 2]).collect();
            let mut processor = Processor::new(Layout::Stereo, sample_rate.into());
            let mut settings = Settings::default();
            settings.bands = Some(levels);
            processor.set(&settings);
            processor.process_interleaved(twice.as_flattened_mut());
            twice.split_off(noise.len())
        }
    }
}
