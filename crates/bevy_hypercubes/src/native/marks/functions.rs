//! The marked functions of a game, each with its text and rustc's facts.

use std::any::type_name;
use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex, MutexGuard, OnceLock, PoisonError};

use super::syntax::{self, Expr, Pattern};
use super::twin::Facts;
use super::types::{Identity, Name, Type};

/// A function as the macro has outlined it.
#[derive(Clone, Copy, Debug)]
pub struct Source {
    pub text: &'static str,
    pub file: &'static str,
    pub line: usize,
    pub module: &'static str,
}

impl Source {
    /// The functions that one macro writes can have the same line.
    fn is_same(&self, other: &Source) -> bool {
        (self.line, self.text) == (other.line, other.text)
    }
}

/// A marked function that is not generic.
pub struct Marked {
    /// The path of an item inside it.
    pub inside: fn() -> &'static str,
    pub source: Source,
    pub twin: fn(&mut Facts),
}

/// A function of the game or of the library.
#[derive(Debug)]
pub(crate) struct Function {
    pub identity: Identity,
    pub parameters: Vec<(Pattern, Type)>,
    pub has_receiver: bool,
    pub body: Expr,
    /// `None` in the library.
    pub source: Option<Source>,
    pub facts: Facts,
}

/// A function is parsed when it is first needed.
struct Entry {
    identity: Identity,
    source: Source,
    facts: Mutex<Option<Facts>>,
    twin: fn(&mut Facts),
    function: OnceLock<Option<Function>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Entry {
    fn new(path: &str, source: Source, facts: Option<Facts>, twin: fn(&mut Facts)) -> &'static Entry {
        let identity = Identity::of(Type::named(path));
        Box::leak(Box::new(Entry { identity, source, facts: Mutex::new(facts), twin, function: OnceLock::new() }))
    }

    fn function(&'static self) -> Option<&'static Function> {
        let parse = || {
            let mut facts = lock(&self.facts).take().unwrap_or_default();
            (self.twin)(&mut facts);
            let (parameters, body) = syntax::outline(self.source.text, &facts)?;
            let has_receiver = parameters.first().is_some_and(|(pattern, _)| pattern.binds("__self"));
            Some(Function { identity: self.identity, parameters, has_receiver, body, source: Some(self.source), facts })
        };
        self.function.get_or_init(parse).as_ref()
    }
}

static ENTRIES: LazyLock<Mutex<HashMap<Name, Vec<&'static Entry>>>> = LazyLock::new(|| {
    let mut entries: HashMap<_, Vec<_>> = HashMap::new();
    for marked in super::registry::FUNCTIONS.all() {
        let entry = Entry::new((marked.inside)().trim_end_matches("::_::__here"), marked.source, None, marked.twin);
        entries.entry(entry.identity.name).or_default().push(entry);
    }
    Mutex::new(entries)
});

fn entries(name: &str) -> Vec<&'static Entry> {
    lock(&ENTRIES).get(name).cloned().unwrap_or_default()
}

/// How many functions are known so far. Calls of generic ones add to them.
pub(crate) fn instances() -> usize {
    lock(&ENTRIES).values().map(Vec::len).sum()
}

/// The marked functions with this last name.
pub(crate) fn named(name: &str) -> Vec<&'static Function> {
    entries(name).into_iter().filter_map(Entry::function).collect()
}

/// Two functions that are declared in blocks of one function can have the same path. Such a path leads to neither.
pub(crate) fn find(identity: Identity) -> Option<&'static Function> {
    let mut found = entries(identity.name).into_iter().filter(|entry| entry.identity == identity);
    let first = found.next()?;
    found.all(|other| other.source.is_same(&first.source)).then(|| first.function())?
}

/// The instances of a generic function that have told of themselves. Only a call can, as nothing else has their types.
pub struct Seen([AtomicUsize; 16]);

impl Seen {
    #[expect(clippy::new_without_default, reason = "it is only ever a static")]
    pub const fn new() -> Seen {
        Seen([const { AtomicUsize::new(0) }; 16])
    }

    #[inline]
    pub fn announce<F: FnOnce(&mut Facts)>(&self, source: &Source, twin: F) {
        let path = type_name::<F>();
        // Past the last instance that fits, each call of a further one would take the lock.
        let stops = |seen: &&AtomicUsize| [0, path.as_ptr() as usize].contains(&seen.load(Ordering::Relaxed));
        if let Some(free) = self.0.iter().find(stops).filter(|seen| seen.load(Ordering::Relaxed) == 0) {
            register(free, path, source, twin);
        }
    }
}

#[cold]
fn register(free: &AtomicUsize, path: &'static str, source: &Source, twin: impl FnOnce(&mut Facts)) {
    if free.compare_exchange(0, path.as_ptr() as usize, Ordering::Relaxed, Ordering::Relaxed).is_ok() {
        let mut facts = Facts::default();
        twin(&mut facts);
        let entry = Entry::new(path.trim_end_matches("::{{closure}}"), *source, Some(facts), |_| {});
        let mut entries = lock(&ENTRIES);
        let known = entries.entry(entry.identity.name).or_default();
        if !known.iter().any(|known| known.identity == entry.identity && known.source.is_same(source)) {
            known.push(entry);
        }
    }
}
