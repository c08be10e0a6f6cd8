//! "Did you mean …?" for misspelt names.

/// A hint that names the candidate closest to `name`, if any is close.
pub(crate) fn did_you_mean<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let allowed = name.chars().count().div_ceil(3);
    let distance = |candidate: &str| strsim::damerau_levenshtein(&name.to_lowercase(), &candidate.to_lowercase());
    let close = candidates.into_iter().filter(|candidate| {
        !candidate.is_empty() && candidate.len().abs_diff(name.len()) <= 4 * allowed && name.len() < 200
    });
    let (distance, best) = close.map(|candidate| (distance(candidate), candidate)).min()?;
    (distance <= allowed && distance < name.chars().count()).then(|| format!("did you mean `{best}`?"))
}
