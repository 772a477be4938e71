//! Nested bindings of names, undone in the order they were made.

use super::Name;

/// What names stand for. A later binding hides an earlier one until it is undone.
#[derive(Clone)]
pub(crate) struct Scopes<T> {
    /// For each name, the number of its latest binding. Bindings are numbered from 1, and 0 is none.
    latest: Vec<u32>,
    bindings: Vec<Binding<T>>,
}

#[derive(Clone)]
struct Binding<T> {
    value: T,
    name: Name,
    /// The number of the binding that this one hides.
    hidden: u32,
}

/// A point to which [`Scopes::undo`] returns.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Mark(usize);

impl Mark {
    /// The number of bindings before it.
    pub(crate) fn position(self) -> usize {
        self.0
    }
}

impl<T> Default for Scopes<T> {
    fn default() -> Self {
        Scopes { latest: Vec::new(), bindings: Vec::new() }
    }
}

impl<T> Scopes<T> {
    #[inline]
    pub(crate) fn bind(&mut self, name: Name, value: T) {
        let index = name.index();
        if index >= self.latest.len() {
            self.latest.resize(index + 1024, 0);
        }
        self.bindings.push(Binding { value, name, hidden: self.latest[index] });
        self.latest[index] = self.bindings.len() as u32;
    }

    #[inline]
    fn latest(&self, name: Name) -> u32 {
        self.latest.get(name.index()).copied().unwrap_or(0)
    }

    #[inline]
    fn numbered(&self, number: u32) -> Option<&Binding<T>> {
        self.bindings.get((number as usize).wrapping_sub(1))
    }

    /// The binding of this number, and those that it hides.
    #[inline]
    fn chain(&self, mut number: u32) -> impl Iterator<Item = &T> {
        std::iter::from_fn(move || {
            let binding = self.numbered(number)?;
            number = binding.hidden;
            Some(&binding.value)
        })
    }

    #[inline]
    pub(crate) fn get(&self, name: Name) -> Option<&T> {
        Some(&self.numbered(self.latest(name))?.value)
    }

    /// Every binding of the name, latest first.
    #[inline]
    pub(crate) fn all(&self, name: Name) -> impl Iterator<Item = &T> {
        self.chain(self.latest(name))
    }

    /// The bindings of the name that were made before the mark, latest first.
    pub(crate) fn before(&self, mark: Mark, name: Name) -> impl Iterator<Item = &T> {
        let mut number = self.latest(name);
        while number as usize > mark.0 {
            number = self.bindings[number as usize - 1].hidden;
        }
        self.chain(number)
    }

    /// Whether the name was bound after the mark.
    pub(crate) fn is_bound_since(&self, mark: Mark, name: Name) -> bool {
        self.latest(name) as usize > mark.0
    }

    /// Every binding, in the order made.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (Name, &T)> {
        self.bindings.iter().map(|binding| (binding.name, &binding.value))
    }

    /// The names that were bound after the mark.
    pub(crate) fn names_since(&self, mark: Mark) -> impl Iterator<Item = Name> {
        self.bindings[mark.0..].iter().map(|binding| binding.name)
    }

    /// What was bound after the mark.
    pub(crate) fn values_since(&mut self, mark: Mark) -> impl Iterator<Item = &mut T> {
        self.bindings[mark.0..].iter_mut().map(|binding| &mut binding.value)
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.latest[..]) + size_of_val(&self.bindings[..])
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark(self.bindings.len())
    }

    /// Undoes the bindings that were made after the mark, if any are left.
    pub(crate) fn undo(&mut self, mark: Mark) {
        while self.bindings.len() > mark.0
            && let Some(binding) = self.bindings.pop()
        {
            self.latest[binding.name.index()] = binding.hidden;
        }
    }
}
