//! x
#![allow(dead_code)]
mod ir;
mod lang;
mod suggest;
