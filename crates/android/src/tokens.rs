//! A tokenizer for dumps, since a pasted one has lost its spacing and perhaps its line breaks.

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub text: &'a str,
    pub line: usize,
}

/// Yields names, numbers and single punctuation marks. HTML tags and entities are skipped.
#[derive(Clone)]
pub(super) struct Tokens<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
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
            self.rest = rest;
            self.line += usize::from(first == '\n');
            if markup.is_none() && !first.is_whitespace() && !"\u{200b}\u{c2}".contains(first) {
                return Some(Token { text, line: self.line });
            }
        }
    }
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str, first_line: usize) -> Self {
        Self { rest: text, line: first_line }
    }

    /// The text that has not been consumed.
    pub fn rest(&self) -> &'a str {
        self.rest
    }

    pub fn line(&self) -> usize {
        self.line
    }

    /// Returns the next tokens if they match `pattern`, in which an empty string is a wildcard.
    pub fn peek<const N: usize>(&self, pattern: [&str; N]) -> Option<[&'a str; N]> {
        let (mut tokens, mut found) = (self.clone(), [""; N]);
        for (wanted, found) in pattern.into_iter().zip(&mut found) {
            *found = tokens
                .next()
                .filter(|token| wanted.is_empty() || token.text.eq_ignore_ascii_case(wanted))?
                .text;
        }
        Some(found)
    }

    /// Joins the tokens up to `end`, as a line may have been broken inside a number.
    pub fn number_before(&mut self, end: &str) -> Option<i64> {
        let mut digits = String::new();
        for token in self.take(4) {
            if token.text == end {
                return parse_integer(&digits);
            }
            digits += token.text;
        }
        None
    }
}

pub(super) fn parse_integer(text: &str) -> Option<i64> {
    text.replace(['\u{2212}', '\u{2013}', '\u{2011}'], "-").parse().ok()
}
