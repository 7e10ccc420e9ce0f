//! A dump as a row of words, since a pasted one has lost its spacing and perhaps its lines.

#[derive(Clone, Copy)]
pub(super) struct Word<'a> {
    pub text: &'a str,
    pub line: usize,
}

/// Names and numbers, and each other mark by itself. A web page's tags and entities are passed over.
#[derive(Clone)]
pub(super) struct Words<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Iterator for Words<'a> {
    type Item = Word<'a>;

    fn next(&mut self) -> Option<Word<'a>> {
        let is_of_word = |letter: char| {
            letter.is_alphanumeric() || "_-\u{2212}\u{2013}\u{2011}".contains(letter)
        };
        loop {
            let first = self.rest.chars().next()?;
            let through = |end: u8, most: usize| {
                self.rest
                    .bytes()
                    .take(most)
                    .position(|byte| byte == end || byte == b'\n')
                    .filter(|&at| self.rest.as_bytes()[at] == end)
            };
            let markup = match first {
                '<' => through(b'>', 100),
                '&' => through(b';', 8),
                _ => None,
            };
            let length = match markup {
                Some(end) => end + 1,
                None if is_of_word(first) => {
                    self.rest.find(|letter| !is_of_word(letter)).unwrap_or(self.rest.len())
                }
                None => first.len_utf8(),
            };
            let (text, rest) = self.rest.split_at(length);
            (self.rest, self.line) = (rest, self.line + usize::from(first == '\n'));
            if markup.is_none() && !first.is_whitespace() && !"\u{200b}\u{c2}".contains(first) {
                return Some(Word { text, line: self.line });
            }
        }
    }
}

impl<'a> Words<'a> {
    pub fn new(text: &'a str, first_line: usize) -> Self {
        Self { rest: text, line: first_line }
    }

    /// The text after the last word that was taken.
    pub fn rest(&self) -> &'a str {
        self.rest
    }

    pub fn line(&self) -> usize {
        self.line
    }

    /// The words that come next, if they fit. An empty one in `pattern` stands for any.
    pub fn ahead<const N: usize>(&self, pattern: [&str; N]) -> Option<[&'a str; N]> {
        let (mut words, mut found) = (self.clone(), [""; N]);
        for (wanted, found) in pattern.into_iter().zip(&mut found) {
            *found = words
                .next()
                .filter(|word| wanted.is_empty() || word.text.eq_ignore_ascii_case(wanted))?
                .text;
        }
        Some(found)
    }

    /// Joins the words up to `end`, as a line may have been broken inside a number.
    pub fn number_before(&mut self, end: &str) -> Option<i64> {
        let mut digits = String::new();
        for word in self.take(4) {
            if word.text == end {
                return whole(&digits);
            }
            digits += word.text;
        }
        None
    }
}

pub(super) fn whole(text: &str) -> Option<i64> {
    text.replace(['\u{2212}', '\u{2013}', '\u{2011}'], "-").parse().ok()
}
