//! A row of 20 pixels of 1° from -10° to 10°, and a camera that runs every 10 ms.

use ti_lmm::beam::{Angle, Area, Beam, Config, Geometry, Object, Output};
use ti_lmm::units::{Micros, Width};

pub static ROW: [Area; 20] = span(-1000, 1000).grid::<20, 1>();
pub static HIGH: [Width; 20] = [Width::of::<1000>(); 20];
/// The left half, dimly.
pub static LOW: [Width; 20] = {
    let mut low = [Width::DARK; 20];
    let mut pixel = 0;
    while pixel < 10 {
        low[pixel] = Width::of::<100>();
        pixel += 1;
    }
    low
};

pub const fn angle(hundredths: i16) -> Angle {
    Angle::centidegrees(hundredths)
}

pub const fn span(left: i16, right: i16) -> Area {
    Area::new(angle(left), angle(right))
}

pub const fn area(left: i16, right: i16, bottom: i16, top: i16) -> Area {
    span(left, right).with_vertical(angle(bottom), angle(top))
}

pub const fn car(left: i16, right: i16) -> Object {
    Object::new(span(left, right))
}

pub const fn millis(millis: u32) -> Micros {
    Micros::new(millis * 1000)
}

pub struct Rig<const N: usize> {
    pub beam: Beam<'static, N, 4>,
    pub now: Micros,
    wanted: &'static [Width; N],
}

impl Rig<20> {
    pub fn row(config: Config) -> Self {
        Self::new(Geometry::new(&ROW), &LOW, &HIGH, config)
    }
}

impl<const N: usize> Rig<N> {
    /// On an empty road with the wanted pattern up, 0.2 s before the clock wraps.
    pub fn new(
        geometry: Geometry<'static, N>,
        low: &'static [Width; N],
        wanted: &'static [Width; N],
        config: Config,
    ) -> Self {
        let mut rig = Self {
            beam: Beam::new(geometry, low, config).unwrap(),
            now: Micros::new(0_u32.wrapping_sub(3_200_000)),
            wanted,
        };
        assert_eq!(rig.watch(3000, &[]).pattern(), wanted);
        rig
    }

    /// An update after this long with no frame.
    pub fn wait(&mut self, millis: u32) -> Output<N> {
        self.now = Micros::new(self.now.get().wrapping_add(millis * 1000));
        self.beam.update(self.now, self.wanted)
    }

    /// One frame, 10 ms after the last update.
    pub fn frame(&mut self, objects: &[Object]) -> Output<N> {
        self.now = Micros::new(self.now.get().wrapping_add(10_000));
        let _ = self.beam.see(self.now, objects);
        self.wait(0)
    }

    /// The same frame for this long.
    pub fn watch(&mut self, millis: u32, objects: &[Object]) -> Output<N> {
        (0..millis / 10)
            .map(|_| self.frame(objects))
            .reduce(|_, last| last)
            .unwrap()
    }
}

pub fn mask<const N: usize>(output: &Output<N>) -> [u16; N] {
    output.mask().map(|scale| scale.get())
}

/// The widths that the LEDs get.
pub fn light<const N: usize>(output: &Output<N>) -> [Width; N] {
    std::array::from_fn(|pixel| output.mask()[pixel].apply(output.pattern()[pixel]))
}

pub fn dark<const N: usize>(output: &Output<N>) -> Vec<usize> {
    (0..N).filter(|&pixel| mask(output)[pixel] == 0).collect()
}

/// CIE 1976 lightness, 0 to 100, of a share in 1024ths.
pub fn lightness(share: u16) -> f64 {
    match f64::from(share) / 1024.0 {
        share if share > 0.008856 => 116.0 * share.cbrt() - 16.0,
        share => 903.3 * share,
    }
}
