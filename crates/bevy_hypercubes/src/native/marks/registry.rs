//! Collects the marked functions and types of all of a game's crates, before `main` starts.
//!
//! The crates for this put their own attributes into the game. Those of `inventory` give a warning that no mark can
//! silence, and those of `ctor` do not compile under `forbid(unsafe_code)`.

use std::sync::{Mutex, PoisonError};

use super::functions::Marked;
use super::kinds::Kind;

pub struct Registry<T: 'static>(Mutex<Vec<&'static T>>);

pub static FUNCTIONS: Registry<Marked> = Registry(Mutex::new(Vec::new()));
pub static KINDS: Registry<Kind> = Registry(Mutex::new(Vec::new()));

impl<T> Registry<T> {
    pub fn add(&self, entry: &'static T) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(entry);
    }

    pub(super) fn all(&self) -> Vec<&'static T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

/// Adds a constant to a registry, from the section whose functions the platform's loader calls.
#[doc(hidden)]
#[macro_export]
macro_rules! __register {
    ($registry:ident, $entry:expr) => {
        const _: () = {
            extern "C" fn __add() {
                $crate::__macro_support::$registry.add(&const { $entry });
            }

            #[used]
            #[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func,mod_init_funcs"))]
            #[cfg_attr(windows, unsafe(link_section = ".CRT$XCU"))]
            #[cfg_attr(not(any(target_vendor = "apple", windows)), unsafe(link_section = ".init_array"))]
            static __ADD: extern "C" fn() = __add;
        };
    };
}
