//! Nested bindings of names, undone in the order they were made.

use super::Name;

/// What names stand for. A later binding hides an earlier one until it is undone.
#[derive(Clone)]
pub(crate) struct Scopes<T> {
    /// For each name, one more than the position of its latest binding; 0 if it has none.
    latest: Vec<u32>,
    bindings: Vec<Binding<T>>,
}

#[derive(Clone)]
struct Binding<T> {
    value: T,
    name: Name,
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
    pub(crate) fn get(&self, name: Name) -> Option<&T> {
        self.all(name).next()
    }

    /// Every binding of the name, latest first.
    #[inline]
    pub(crate) fn all(&self, name: Name) -> impl Iterator<Item = &T> {
        let at = |position: u32| self.bindings.get((position as usize).wrapping_sub(1));
        let latest = self.latest.get(name.index()).and_then(|&position| at(position));
        std::iter::successors(latest, move |binding| at(binding.hidden)).map(|binding| &binding.value)
    }

    /// The bindings of the name that were made before the mark, latest first.
    pub(crate) fn before(&self, mark: Mark, name: Name) -> impl Iterator<Item = &T> {
        let positions = self.latest.get(name.index()).copied().into_iter().flat_map(|latest| {
            std::iter::successors(latest.checked_sub(1), |&position| {
                self.bindings[position as usize].hidden.checked_sub(1)
            })
        });
        positions
            .filter(move |&position| (position as usize) < mark.0)
            .map(|position| &self.bindings[position as usize].value)
    }

    /// Whether the name was bound after the mark.
    pub(crate) fn is_bound_since(&self, mark: Mark, name: Name) -> bool {
        self.latest.get(name.index()).is_some_and(|&latest| latest as usize > mark.0)
    }

    /// Every binding, in the order made.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (Name, &T)> {
        self.bindings.iter().map(|binding| (binding.name, &binding.value))
    }

    /// The names that were bound after the mark.
    pub(crate) fn names_since(&self, mark: Mark) -> impl Iterator<Item = Name> {
        self.bindings[mark.0..].iter().map(|binding| binding.name)
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.latest[..]) + size_of_val(&self.bindings[..])
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark(self.bindings.len())
    }

    pub(crate) fn undo(&mut self, mark: Mark) {
        for binding in self.bindings.drain(mark.0.min(self.bindings.len())..).rev() {
            self.latest[binding.name.index()] = binding.hidden;
        }
    }
}
