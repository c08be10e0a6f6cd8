//! Asks rustc whether a method call takes its receiver by value.
//!
//! A trait's method with `self` comes before a type's own with `&self`. The two can have the same signature, and no
//! stand-in can get between them, so no type tells them apart. A future does: it keeps a variable over an `await` if that
//! has been borrowed, and not if it has been moved or copied. The probe makes the call in an `async` block that is never
//! run, on a variable that is very large, and the plugin looks at the block's size.
//!
//! That takes code which is borrow-checked. So the block comes to a dead end before it uses an argument or the result,
//! and only a call with no arguments is really made. `&'static self` could still fail there, so such a call is probed
//! only if the real receiver cannot be static either.

use proc_macro2::TokenStream as Tokens;
use quote::quote;
use syn::Ident;

use crate::support;

/// Ties `answer` to the probed type and the future. `__chain` and `__mutable` are those of the call's other probes, and
/// `module` has its stand-ins. `is_transient` tells that the receiver is a variable or the result of a method.
pub fn ask(
    module: &Ident,
    method: &Ident,
    arguments: &[Ident],
    result: &Ident,
    is_transient: bool,
    answer: &Ident,
) -> Tokens {
    let (support, is_safe) = (support(), is_transient || !arguments.is_empty());
    let dead_end = quote!(#support::pause().await; #support::never(););
    let call = match arguments {
        [] => quote!(let __result = __held.value.#method(); #dead_end),
        [first, rest @ ..] => {
            quote!(let __result = __held.value.#method({ #dead_end #support::any(#first) }, #(#support::any(#rest)),*);)
        }
    };
    // The variable takes its type in dead code, which leaves its lifetimes free.
    let [alone, with_stand_in] = [quote!(__alone), quote!(__with_stand_in)].map(|side| {
        quote! {
            let mut __held = if #support::maybe() { #support::never(); #support::held_as(#side) } else { #support::held() };
            #call
            #support::attempt(#side, __result, #result).__settled();
        }
    });
    quote! {
        let (__probed, __alone, __with_stand_in) =
            #support::receiver::<#is_safe, _, _, _, _>(__chain, &__mutable).__sides(#module::Idle {});
        #support::tie(#answer, #support::answer(__probed, async move {
            if #support::maybe() { #alone } else { use #module::Last as _; #with_stand_in }
        }));
    }
}
