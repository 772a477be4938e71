//! Many short lists of numbers in little memory: the numbers of a list take as many bytes each as its greatest needs.

/// Every number is read and written as four bytes, so this many follow the last.
const PADDING: usize = 3;

#[derive(Clone, Debug, Default)]
pub struct PackedLists {
    /// For each list, the width of its numbers, and then those.
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl PackedLists {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The memory that they take.
    pub fn bytes(&self) -> usize {
        self.bytes.len() + size_of_val(&self.ends[..])
    }

    #[inline]
    pub fn push(&mut self, list: impl ExactSizeIterator<Item = u32> + Clone) {
        let bits = list.clone().fold(1, |bits, number| bits | number);
        let width = bits.ilog2() as usize / 8 + 1;
        self.bytes.truncate(self.ends.last().copied().unwrap_or(0));
        self.bytes.push(width as u8);
        let start = self.bytes.len();
        let end = start + width * list.len();
        self.bytes.resize(end + PADDING, 0);
        for (index, number) in list.enumerate() {
            self.bytes[start + width * index..][..4].copy_from_slice(&number.to_le_bytes());
        }
        self.ends.push(end);
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> impl Iterator<Item = u32> {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        let width = usize::from(self.bytes[start]);
        let mask = u32::MAX >> (32 - 8 * width);
        let words = self.bytes[start + 1..self.ends[index] + PADDING].windows(4).step_by(width);
        words.map(move |word| u32::from_le_bytes([word[0], word[1], word[2], word[3]]) & mask)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_list_comes_back_whatever_its_width() {
        let lists: [&[u32]; 6] =
            [&[], &[0], &[255, 1], &[3, 256], &[1 << 16, 0, (1 << 24) - 1], &[u32::MAX, 1 << 24, 7]];
        let mut packed = PackedLists::default();
        lists.iter().for_each(|list| packed.push(list.iter().copied()));
        assert_eq!((0..packed.len()).map(|index| packed.get(index).collect()).collect::<Vec<Vec<u32>>>(), lists);
    }
}
