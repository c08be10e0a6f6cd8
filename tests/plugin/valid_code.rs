//! The mark stops no valid code from compiling, adds no warning, and changes nothing.
#![deny(warnings, unused, deprecated, unsafe_code, unfulfilled_lint_expectations)]
#![forbid(unused_variables, unused_must_use)]

use std::fmt::{self, Display, Write};
use std::ops::{Deref, DerefMut, Neg};

use bevy::prelude::*;
use bevy_hypercubes::prelude::*;

macro_rules! fragments {
    ($sum:expr, $least:literal, $shown:ty) => {
        #[verifiable]
        fn grouped(shown: &$shown) -> (i32, String, bool) {
            let alone = $sum;
            (-$sum * alone, format!("{shown} {}", $sum * 2), matches!($sum, $least..=3))
        }
    };
}

fragments!(1 + 2, -1, dyn Display + Send);

#[test]
fn fragments_stay_together() {
    assert_eq!(grouped(&0), (-9, "0 6".to_owned(), true));
}

#[verifiable]
#[test]
fn the_elements_of_a_vec_are_coerced() {
    let mut shown: Vec<Box<dyn Display>> = vec![Box::new(1), Box::new(true)];
    let slices: Vec<&[f32]> = vec![&[1.0], &[1.0, 2.0]];
    let mut empty = vec![];
    empty.extend([None::<String>; 0]);
    empty.extend([const { None }; 2]);
    shown.push(Box::new('a'));
    const NOTHING: Option<String> = None;
    let repeated: [[Option<u8>; 2]; 1] = [[None; 2]; 1];
    assert_eq!((shown.len(), slices[1].len(), empty.len(), [NOTHING; 3].len(), repeated[0][1]), (3, 2, 2, 3, None));
}

#[verifiable]
struct Level(f32);

impl Deref for Level {
    type Target = f32;

    fn deref(&self) -> &f32 {
        &self.0
    }
}

#[verifiable]
impl DerefMut for Level {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

#[verifiable]
impl Neg for Level {
    type Output = Vec2;

    fn neg(self) -> Self::Output {
        Self::Output::splat(-self.0)
    }
}

impl Display for Level {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(out)
    }
}

#[verifiable]
impl Level {
    fn text(&self) -> String {
        let mut text = String::new();
        info!("{self}");
        write!(text, "{self}").unwrap();
        text
    }

    fn get<T: From<f32>>(&mut self) -> T {
        self.0.into()
    }
}

struct Holder<T>(T);

impl<T> Holder<T> {
    #[verifiable]
    fn new(value: T) -> Holder<T> {
        Holder(value)
    }
}

#[verifiable]
#[test]
fn methods_name_their_types() {
    let mut level = Level(Holder::new(1.0).0);
    *level += 1.0;
    let wide: f64 = level.get();
    assert_eq!((level.text(), wide, -level), ("2".to_owned(), 2.0, Vec2::splat(-2.0)));
}

#[verifiable]
mod signatures {
    use super::*;

    pub fn scaler(factor: f32) -> impl Fn(f32) -> f32 {
        move |x| x.abs() * factor
    }

    pub fn nothing() -> impl Iterator<Item = f32> {
        std::iter::empty()
    }

    pub fn each(all: &mut [f32]) -> impl Iterator<Item = &mut f32> + '_ {
        all.iter_mut()
    }

    pub fn placed(text: &str) -> Result<impl Bundle> {
        Ok(Transform::from_xyz(text.parse()?, 0.0, 0.0))
    }

    pub fn boxed<'a>(make: Box<dyn Fn() -> f32 + 'a>, more: &'a mut f32) -> &'a f32 {
        *more += make();
        more
    }

    pub fn picked(pick: &dyn for<'a> Fn(&'a f32, &f32) -> &'a f32) -> f32 {
        *pick(&1.0, &2.0)
    }

    #[allow(unsafe_code, unsafe_op_in_unsafe_fn)]
    pub unsafe fn read(pointer: *const f32) -> f32 {
        *pointer
    }
}

#[verifiable]
#[test]
fn signatures_of_any_kind() {
    use signatures::*;
    assert_eq!((scaler(2.0)(-1.0), nothing().count(), each(&mut [0.0]).count()), (2.0, 0, 1));
    assert_eq!((*boxed(Box::new(|| 1.0), &mut 1.0), picked(&|a, _| a), placed("x").is_err()), (2.0, 1.0, true));
    // SAFETY: the pointer is made from a reference.
    #[allow(unsafe_code)]
    let read = unsafe { read(&1.0) };
    assert_eq!(read, 1.0);
}

macro_rules! trace {
    ($($label:literal,)? $value:ident) => {
        $value * 2.0
    };
}

#[verifiable]
#[test]
fn logs_and_their_namesakes() {
    let x = 1.0_f32;
    info!(player.x = x, "a.b" = x, "moved");
    info!(parent: None, "moved {x}");
    assert_eq!(trace!(x) + trace!("twice", x), 4.0);
}

#[deprecated]
fn old() -> f32 {
    1.0
}

#[repr(C, packed)]
struct Packed(u8, f32);

#[verifiable]
#[derive(Component)]
struct Spare(#[expect(dead_code)] f32);

#[verifiable]
#[test]
fn lints_imports_and_packed_fields() {
    #[allow(overflowing_literals)]
    let colour: i32 = 0xFF00_00FF;
    #[allow(deprecated)]
    let one = old();
    let (least, packed, _): (i8, _, _) = (-128, Packed(0, -1.0), Spare(0.0));
    let turn = {
        use std::f32::consts::{self, PI};
        consts::TAU / PI
    };
    assert!(colour < 0 && least == i8::MIN && packed.0 == 0 && packed.1.abs() + one == turn);
}

#[verifiable]
mod borrows {
    use std::cell::Cell;

    pub struct Chart(pub f32);

    pub static CHART: Chart = Chart(1.0);

    impl Chart {
        pub fn top(&'static self) -> &'static f32 {
            &self.0
        }

        pub fn add_to(&'static self, all: &mut Vec<&'static f32>) {
            all.push(&self.0);
        }
    }

    pub struct Knot<'a>(pub Cell<Option<&'a Knot<'a>>>);

    impl<'a> Knot<'a> {
        pub fn tie(&'a self) -> &'a Self {
            self.0.set(Some(self));
            self
        }
    }
}

#[verifiable]
#[test]
fn receivers_that_are_borrowed_for_long() {
    use borrows::{CHART, Chart, Knot};
    let (chart, mut all, knot) = (&CHART, Vec::new(), Knot(default()));
    CHART.add_to(&mut all);
    chart.add_to(&mut all);
    assert_eq!(CHART.top() + chart.top() + Chart(1.0).top() + all[1], 4.0);
    assert!(knot.tie().0.get().is_some());
}
