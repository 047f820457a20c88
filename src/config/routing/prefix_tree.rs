//! Values by the decimal digits that a number starts with. A search takes one step for each digit.

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Node<T> {
    /// Places in the tree. The root is nobody's child, so 0 stands for none.
    children: [u32; 10],
    value: T,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PrefixTree<T>(Vec<Node<T>>);

impl<T: Default> Default for PrefixTree<T> {
    fn default() -> Self {
        Self(vec![Node::default()])
    }
}

impl<T: Default> PrefixTree<T> {
    /// Gives the value of this prefix, and shows `passed` that of each shorter one.
    pub fn entry(&mut self, prefix: &[u8], mut passed: impl FnMut(&mut T)) -> &mut T {
        let mut place = 0;
        for digit in prefix.iter().filter(|it| it.is_ascii_digit()) {
            let (next, node) = (self.0.len(), &mut self.0[place]);
            passed(&mut node.value);
            let child = &mut node.children[usize::from(digit - b'0')];
            if *child == 0 {
                *child = u32::try_from(next).unwrap_or_default();
            }
            place = *child as usize;
            self.0.resize_with(next.max(place + 1), Node::default);
        }
        &mut self.0[place].value
    }

    /// The value of each prefix of this number, with the length of the prefix. The shortest is first.
    pub fn along(&self, number: &[u8]) -> impl Iterator<Item = (usize, &T)> {
        let step = move |&(length, node): &(usize, &Node<T>)| {
            let digit = number.get(length)?.checked_sub(b'0')?;
            let child = *node.children.get(usize::from(digit))? as usize;
            (child != 0).then(|| (length + 1, &self.0[child]))
        };
        std::iter::successors(Some((0, &self.0[0])), step).map(|(length, it)| (length, &it.value))
    }
}
