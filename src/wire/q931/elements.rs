//! Runs of information elements, with their codeset shifts (Q.931 4.5.1 to 4.5.4).

use arrayvec::ArrayVec;

use super::Id;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Element<'a> {
    pub codeset: u8,
    pub id: Id,
    pub contents: &'a [u8],
    /// The message ended before the length that the element claims.
    pub cut_short: bool,
    /// The element as it was received, identifier and length included.
    pub octets: &'a [u8],
}

impl Element<'_> {
    /// The codeset, and whether the shift to it locks.
    fn shift(&self) -> Option<(u8, bool)> {
        (self.id.0 & 0xf0 == 0x90).then_some((self.id.0 & 7, self.id.0 & 8 == 0))
    }

    /// In codeset 0 and not a shift: its identifier means what Q.931 says.
    pub fn is_standard(&self) -> bool {
        self.codeset == 0 && self.shift().is_none()
    }
}

/// The elements of a message or of an ISUP access transport parameter. Any octets are a valid
/// run, since Q.931 5.8 has a message with a damaged element acted on where that is possible.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Elements<'a>(pub &'a [u8]);

impl<'a> Elements<'a> {
    /// Every element in order, shifts included.
    pub fn iter(self) -> impl Iterator<Item = Element<'a>> + Clone {
        let (mut rest, mut locked, mut next) = (self.0, 0, 0);
        std::iter::from_fn(move || {
            let (start, (&id, after_id)) = (rest, rest.split_first()?);
            // Some equipment pads a message with spare octets.
            if id == 0 && after_id.iter().all(|octet| *octet == 0) {
                return None;
            }
            let whole = match after_id {
                _ if Id(id).is_single_octet() => Some((&[][..], after_id)),
                [length, after @ ..] => after.split_at_checked((*length).into()),
                [] => None,
            };
            let cut_short = whole.is_none();
            let contents;
            (contents, rest) = whole.unwrap_or((after_id.get(1..).unwrap_or_default(), &[]));
            let (octets, _) = start.split_at(start.len() - rest.len());
            let element = Element {
                codeset: next,
                id: Id(id),
                contents,
                cut_short,
                octets,
            };
            (locked, next) = match element.shift() {
                // 4.5.3: a locking shift only ever goes up.
                Some((codeset, true)) => (codeset.max(locked), codeset.max(locked)),
                Some((codeset, false)) => (locked, codeset),
                None => (locked, locked),
            };
            Some(element)
        })
    }

    /// Every codeset 0 element with this identifier, whole or not.
    pub fn all(self, id: Id) -> impl Iterator<Item = Element<'a>> + Clone {
        self.iter()
            .filter(move |element| element.id == id && element.codeset == 0)
    }

    /// The contents of the first such element (5.8.5.2), if it is whole.
    pub fn find(self, id: Id) -> Option<&'a [u8]> {
        self.all(id)
            .next()
            .filter(|element| !element.cut_short)
            .map(|element| element.contents)
    }

    pub fn contains(self, id: Id) -> bool {
        self.all(id).next().is_some()
    }
}

/// Codeset 0 elements under construction, on the stack and always in the order that 4.5.1 asks for.
///
/// It holds what a frame of 260 octets leaves after the header; an element that would not fit
/// is left out.
#[derive(Clone, Default)]
pub struct ElementList(ArrayVec<u8, 255>);

impl ElementList {
    /// Puts the element behind any others with its identifier.
    pub fn insert(&mut self, id: Id, contents: &[u8]) {
        let Ok(length) = u8::try_from(contents.len()) else {
            return;
        };
        let size = 1 + usize::from(!id.is_single_octet()) + contents.len();
        if size > self.0.remaining_capacity() {
            return;
        }
        let (place, end) = (self.place_of(id), self.0.len());
        // The capacity was checked above.
        let _ = self.0.try_push(id.0);
        if !id.is_single_octet() {
            let _ = self.0.try_push(length);
        }
        let _ = self.0.try_extend_from_slice(contents);
        if place < end {
            let (_, behind) = self.0.split_at_mut(place);
            behind.rotate_right(size);
        }
    }

    /// The list holds only whole elements and no shift, so it need not be parsed.
    fn place_of(&self, id: Id) -> usize {
        let mut place = 0;
        while let Some(&next) = self.0.get(place).filter(|next| Id(**next) <= id) {
            let length = self
                .0
                .get(place + 1)
                .filter(|_| !Id(next).is_single_octet());
            place += length.map_or(1, |length| 2 + usize::from(*length));
        }
        place
    }

    pub fn has_room_for(&self, contents: &[u8]) -> bool {
        2 + contents.len() <= self.0.remaining_capacity()
    }

    #[inline(always)]
    pub fn with(mut self, id: Id, contents: &[u8]) -> Self {
        self.insert(id, contents);
        self
    }

    pub fn view(&self) -> Elements<'_> {
        Elements(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::octets;

    fn codesets(vector: &str) -> Vec<(u8, u8)> {
        let vector = octets(vector);
        let variable = Elements(&vector)
            .iter()
            .filter(|element| !element.id.is_single_octet());
        variable
            .map(|element| (element.codeset, element.id.0))
            .collect()
    }

    #[test]
    fn a_non_locking_shift_covers_one_element() {
        assert_eq!(codesets("9e 6c 01 00 70 01 81"), [(6, 0x6c), (0, 0x70)]);
    }

    #[test]
    fn a_locking_shift_covers_the_rest_and_never_goes_down() {
        assert_eq!(
            codesets("96 6c 01 00 98 70 00 90 6d 00"),
            [(6, 0x6c), (0, 0x70), (6, 0x6d)]
        );
    }

    #[test]
    fn of_repeated_elements_the_first_counts_and_a_cut_one_does_not() {
        let vector = octets("a1 1e 02 81 88 1e 02 81 82 70 09 81 31");
        let elements = Elements(&vector);
        assert_eq!(elements.find(Id::PROGRESS), Some(&[0x81, 0x88][..]));
        assert_eq!(elements.all(Id::PROGRESS).count(), 2);
        assert!(elements.contains(Id::SENDING_COMPLETE) && elements.contains(Id::CALLED_NUMBER));
        assert_eq!(elements.find(Id::CALLED_NUMBER), None);
    }

    #[test]
    fn a_list_sorts_by_identifier_and_keeps_repeats_in_order() {
        let list = ElementList::default()
            .with(Id::SENDING_COMPLETE, &[])
            .with(Id::CALLING_NUMBER, &[1])
            .with(Id::CHANNEL, &[2])
            .with(Id::CALLING_NUMBER, &[3]);
        assert_eq!(list.view().0, octets("18 01 02 6c 01 01 6c 01 03 a1"));
    }
}
