//! Things of one kind, found by an identifier instead of by name.
//!
//! A name keeps its identifier across a reload, so whatever refers to it stays valid.

use std::marker::PhantomData;
use std::sync::Arc;

/// What an operator calls a link, a trunk, an access or their like. It may be any text.
#[derive(
    Clone,
    Debug,
    PartialEq,
    Eq,
    Hash,
    PartialOrd,
    Ord,
    derive_more::Display,
    derive_more::Deref,
    derive_more::From,
)]
#[deref(forward)]
#[from(&str)]
pub struct Name(Arc<str>);

pub trait Id: Copy {
    fn at(index: u16) -> Self;
    fn index(self) -> usize;
}

macro_rules! identifiers {
    ($($id:ident),*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $id(u16);

        impl Id for $id {
            fn at(index: u16) -> Self {
                Self(index)
            }

            fn index(self) -> usize {
                self.0.into()
            }
        }
    )*};
}

identifiers!(
    LinkId,
    TrunkId,
    AgreementId,
    RelayId,
    AccessId,
    MediaId,
    CircuitsId,
    RouteId,
    TemplateId
);

/// A slot for each identifier. The slot of something that a reload removed is empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table<I, T> {
    slots: Vec<Option<T>>,
    id: PhantomData<I>,
}

impl<I, T> Default for Table<I, T> {
    fn default() -> Self {
        Self {
            slots: Vec::new(),
            id: PhantomData,
        }
    }
}

impl<I: Id, T> Table<I, T> {
    pub fn get(&self, id: I) -> Option<&T> {
        self.slots.get(id.index())?.as_ref()
    }

    pub fn get_mut(&mut self, id: I) -> Option<&mut T> {
        self.slots.get_mut(id.index())?.as_mut()
    }

    #[inline]
    pub fn get_or_insert_with(&mut self, id: I, make: impl FnOnce() -> T) -> &mut T {
        self.slot(id).get_or_insert_with(make)
    }

    pub fn insert(&mut self, id: I, value: T) -> Option<T> {
        self.slot(id).replace(value)
    }

    pub fn remove(&mut self, id: I) -> Option<T> {
        self.slots.get_mut(id.index())?.take()
    }

    pub fn iter(&self) -> impl Iterator<Item = (I, &T)> + Clone {
        (0..=u16::MAX)
            .zip(&self.slots)
            .filter_map(|(index, slot)| Some((I::at(index), slot.as_ref()?)))
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = (I, &mut T)> {
        (0..=u16::MAX)
            .zip(&mut self.slots)
            .filter_map(|(index, slot)| Some((I::at(index), slot.as_mut()?)))
    }

    pub fn values(&self) -> impl Iterator<Item = &T> + Clone {
        self.slots.iter().flatten()
    }

    #[inline(always)]
    fn slot(&mut self, id: I) -> &mut Option<T> {
        if self.slots.len() <= id.index() {
            self.grow_to(id);
        }
        &mut self.slots[id.index()]
    }

    #[cold]
    fn grow_to(&mut self, id: I) {
        self.slots.resize_with(id.index() + 1, || None);
    }
}

impl<I: Id, T: AsRef<Name>> Table<I, T> {
    pub fn find(&self, name: &str) -> Option<(I, &T)> {
        self.iter().find(|(_, value)| **value.as_ref() == *name)
    }

    /// Empty for something that a reload has removed.
    pub fn name(&self, id: I) -> &str {
        self.get(id).map_or("", |value| value.as_ref())
    }
}

impl<I: Id, T> FromIterator<(I, T)> for Table<I, T> {
    fn from_iter<E: IntoIterator<Item = (I, T)>>(entries: E) -> Self {
        let mut table = Self::default();
        for (id, value) in entries {
            table.insert(id, value);
        }
        table
    }
}
