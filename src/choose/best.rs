//! The smallest of several bodies.

/// More than the bodies of the quick levels take, so that those never shrink the output.
const KEPT_SPARE: usize = 8 << 20;

/// The smallest body so far, at the end of the output.
pub struct Best<'a> {
    output: &'a mut Vec<u8>,
    start: usize,
    pub method: Option<u8>,
    /// What the first body must be shorter than.
    limit: usize,
}

impl<'a> Best<'a> {
    pub fn new(output: &'a mut Vec<u8>) -> Self {
        Self::to_beat(output, usize::MAX)
    }

    pub fn to_beat(output: &'a mut Vec<u8>, limit: usize) -> Self {
        Self { start: output.len(), output, method: None, limit }
    }

    pub fn len(&self) -> usize {
        self.method.map_or(self.limit, |_| self.output.len() - self.start)
    }

    /// Has `write` append another body and name its method, unless it gives up, and keeps the
    /// smaller. Returns the new one's method and length.
    pub fn offer(&mut self, write: impl FnOnce(&mut Vec<u8>) -> Option<u8>) -> Option<(u8, usize)> {
        self.offer_below(self.len(), write)
    }

    /// The same for a body that must be shorter than `limit` too.
    pub fn offer_below(
        &mut self,
        limit: usize,
        write: impl FnOnce(&mut Vec<u8>) -> Option<u8>,
    ) -> Option<(u8, usize)> {
        let (to_beat, second) = (limit.min(self.len()), self.output.len());
        let written = write(self.output).map(|method| (method, self.output.len() - second));
        match written {
            Some((method, len)) if len < to_beat => {
                self.output.drain(self.start..second);
                self.method = Some(method);
            }
            _ => self.output.truncate(second),
        }
        // A loser may have been as long as the block, and a slow method may be next.
        self.output.shrink_to(self.output.len() + KEPT_SPARE);
        written
    }
}
