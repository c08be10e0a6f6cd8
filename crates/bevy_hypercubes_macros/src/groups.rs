//! Keeps the fragments of a `macro_rules!` together.
//!
//! A `$e:expr` comes in a group with no delimiters, which rustc ignores once it has passed through a procedural macro.

use proc_macro2::{Delimiter, Group, Spacing, TokenStream as Tokens, TokenTree};
use syn::{Expr, Type};

fn is_punct(token: Option<&TokenTree>, letters: &str) -> bool {
    matches!(token, Some(TokenTree::Punct(it)) if letters.contains(it.as_char()))
}

fn has_fragment(tokens: Tokens) -> bool {
    tokens.into_iter().any(
        |token| matches!(token, TokenTree::Group(it) if it.delimiter() == Delimiter::None || has_fragment(it.stream())),
    )
}

/// Whether a fragment could be torn apart by the tokens beside it.
fn needs_parentheses(fragment: Tokens, before: Option<&TokenTree>, after: Option<&TokenTree>) -> bool {
    let ends = after.is_none() || is_punct(after, ",;");
    if ends && (before.is_none() || is_punct(before, ",;")) {
        return false;
    }
    match syn::parse2(fragment.clone()) {
        // A negative literal may be the end of a range pattern, where parentheses are no Rust.
        Ok(Expr::Unary(it)) if matches!(*it.expr, Expr::Lit(_)) => {
            matches!(after, Some(TokenTree::Punct(it)) if it.as_char() == '.' && it.spacing() == Spacing::Alone)
        }
        Ok(Expr::Field(_)) => matches!(after, Some(TokenTree::Group(it)) if it.delimiter() == Delimiter::Parenthesis),
        Ok(Expr::If(_) | Expr::Match(_) | Expr::Unsafe(_) | Expr::Loop(_) | Expr::Block(_)) => {
            is_punct(after, "+-*/%&|^<>")
        }
        Ok(Expr::Binary(_) | Expr::Unary(_) | Expr::Cast(_) | Expr::Range(_) | Expr::Reference(_)) => true,
        Ok(Expr::Closure(_) | Expr::Assign(_) | Expr::Return(_) | Expr::Break(_) | Expr::Struct(_)) => !ends,
        Ok(_) => false,
        Err(_) => {
            matches!(syn::parse2(fragment), Ok(Type::TraitObject(it)) if it.dyn_token.is_some() && it.bounds.len() > 1)
        }
    }
}

/// Puts parentheses around the fragments that need them. They have this macro's span, so no lint speaks of them.
pub fn parenthesized(tokens: Tokens) -> Tokens {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let each = tokens.iter().enumerate().map(|(place, token)| match token {
        TokenTree::Group(group) if has_fragment(token.clone().into()) => {
            let (inner, before) = (parenthesized(group.stream()), tokens[..place].last());
            if group.delimiter() == Delimiter::None && needs_parentheses(inner.clone(), before, tokens.get(place + 1)) {
                return Group::new(Delimiter::Parenthesis, inner).into();
            }
            let mut rebuilt = Group::new(group.delimiter(), inner);
            rebuilt.set_span(group.span());
            rebuilt.into()
        }
        _ => token.clone(),
    });
    each.collect()
}
