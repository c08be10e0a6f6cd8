//! Asks rustc how far along a receiver's `Deref` chain it finds a method.
//!
//! rustc tries `T`, `&T` and `&mut T` for each type of the chain, and takes the first that has the
//! method. A probe makes the same call with a stand-in method in scope at one of those places. If the
//! stand-in answers, nothing before it has the method. Two trait methods at one place would not
//! compile, so `&mut T` is first tried alone, with the stand-in at `&mut &mut T`.

use proc_macro2::TokenStream as Tokens;
use quote::{format_ident, quote};
use syn::{ExprMethodCall, Ident};

use crate::{identifiers, receivers, support};

/// Methods that references have as well, or whose result only its use gives a type. A probe of one may not compile.
const UNPROBED: &str = "into try_into into_iter borrow borrow_mut as_ref as_mut deref deref_mut clone clone_from clone_into \
    to_owned to_string type_id eq ne lt le gt ge cmp partial_cmp hash fmt add sub mul div rem neg not parse collect sum \
    product unzip partition random r#gen gen sample cast conv pipe tap tap_mut downcast downcast_ref downcast_mut \
    try_downcast_ref try_downcast_mut path path_mut get_field get_field_mut as_any as_any_mut into_any";

/// The traits of the library that a game has to import, the methods that it has models of, and a call that finds the
/// trait if it is in scope, and else a stand-in.
const TRAITS: [[&str; 3]; 9] = [
    ["FloatExt", "lerp remap fract_gl step saturate", "witness().fract_gl()"],
    ["FloatPow", "squared cubed", "witness().cubed()"],
    [
        "StableInterpolate",
        "interpolate_stable interpolate_stable_assign smooth_nudge",
        "witness().interpolate_stable(&Witness, 0.0)",
    ],
    ["Measured2d", "area perimeter", "witness().perimeter()"],
    ["Bounded2d", "aabb_2d bounding_circle", "witness().aabb_2d(rotation())"],
    ["IntersectsVolume", "intersects", "witness().intersects(&volume())"],
    [
        "BoundingVolume",
        "center half_size visible_area contains merge grow shrink scale_around_center translate_by translated_by \
         rotate_by rotated_by transform_by transformed_by",
        "volume().visible_area()",
    ],
    ["Vec2Swizzles", SWIZZLES, "plane().yyyy()"],
    ["Vec3Swizzles", SWIZZLES, "space().zzzz()"],
];

const SWIZZLES: &str = "";

/// For each trait that may have this method, its name and an expression whose type tells whether it is in scope.
pub fn witnesses(method: &Ident) -> impl Iterator<Item = (&'static str, Tokens)> {
    let name = method.to_string();
    let is_swizzle = matches!(name.len(), 2 | 3) && name.chars().all(|letter| "xyz".contains(letter));
    let has_it = move |[_, methods, _]: &[&str; 3]| {
        (is_swizzle && *methods == SWIZZLES) || methods.split_whitespace().any(|known| known == name)
    };
    TRAITS.into_iter().filter(has_it).map(|[name, _, call]| {
        let (support, call) = (support(), call.parse::<Tokens>().unwrap_or_default());
        (name, quote!({ use #support::witnesses::*; #call }))
    })
}

#[derive(Default)]
pub struct Probes {
    /// The name and the number of arguments of each stand-in.
    stand_ins: Vec<(Ident, usize)>,
}

pub fn is_probed(method: &Ident) -> bool {
    !UNPROBED.split_whitespace().any(|name| method == name)
}

impl Probes {
    /// A closure takes its type from the method that it is given to, so a stand-in cannot be given one.
    pub fn is_safe(call: &ExprMethodCall) -> bool {
        let arguments = &call.args;
        let text = quote!(#arguments).to_string();
        is_probed(&call.method)
            && call.turbofish.is_none()
            && !text.contains('|')
            && !identifiers(arguments).iter().any(|name| name == "__unknown")
    }

    fn module(&mut self, method: &Ident, arguments: usize) -> Ident {
        let wanted = (method.clone(), arguments);
        let place = self.stand_ins.iter().position(|known| *known == wanted).unwrap_or_else(|| {
            self.stand_ins.push(wanted);
            self.stand_ins.len() - 1
        });
        format_ident!("__stand_in_{place}")
    }

    /// Ties `borrows` to whether the receiver's own type has the method with `&mut self`, and `passes` to whether
    /// the search gets past the last type of the chain that derefs. [`receivers::ask`] ties `takes_value`.
    pub fn ask(
        &mut self,
        method: &Ident,
        [receiver, result]: [&Ident; 2],
        arguments: &[Ident],
        is_transient: bool,
        [borrows, passes, takes_value]: [Ident; 3],
    ) -> Tokens {
        let (support, module) = (support(), self.module(method, arguments.len()));
        let call = quote!(#method(#(#support::any(#arguments)),*));
        // A reference to what is `Ord` has these too, for other arguments. No trait has them with `&mut self`.
        let borrowed = if ["min", "max", "clamp"].iter().any(|name| method == name) {
            quote!((#support::answer(__chain.__own(), #support::passed()), __chain.__last()))
        } else {
            quote! {
                use #module::Behind as _;
                (
                    #support::attempt(__chain.__own(), __chain.__own().borrowed().#call, #result).__settled(),
                    #support::attempt(__chain.__last(), __chain.__last().borrowed().#call, #result).__settled().__if_passed(),
                )
            }
        };
        let by_value = receivers::ask(&module, method, arguments, result, is_transient, &takes_value);
        quote! {
            let __chain = #support::chain(#receiver).__peel().__peel().__peel();
            let (__mutable, __last) = { #borrowed };
            #by_value
            #support::tie(#borrows, __mutable);
            {
                use #module::Beside as _;
                #support::tie(#passes, #support::attempt(__last, (*__last.borrowed()).#call, #result).__settled());
            }
        }
    }

    pub fn definitions(&self) -> Tokens {
        let support = support();
        let modules = self.stand_ins.iter().enumerate().map(|(place, (method, arguments))| {
            let (module, kinds) = (format_ident!("__stand_in_{place}"), (0..*arguments).map(|n| format_ident!("A{n}")));
            let kinds: Vec<Ident> = kinds.collect();
            let function =
                quote!(fn #method<#(#kinds),*>(self, #(_: #kinds),*) -> #support::Passed { #support::passed() });
            quote! {
                mod #module {
                    pub trait Behind: Sized { #function }
                    impl<T: ?Sized> Behind for &mut &mut T {}
                    pub trait Beside: Sized { #function }
                    impl<T: #support::Derefs> Beside for &mut T {}
                    pub trait Last: Sized { #function }
                    impl<T> Last for &mut T {}
                    pub struct Idle {}
                    impl Idle { pub #function }
                }
            }
        });
        modules.collect()
    }
}
