//! The ways in which a computation ends without a result.

/// Each kind becomes a Python exception of its own.
#[derive(Debug, Clone, PartialEq)]
pub enum Error {
    /// The data or the settings cannot be used.
    Data(Message),
    /// The estimate does not exist for these data, or could not be computed to its tolerance.
    Estimation(Message),
    /// The caller asked for the computation to stop.
    Cancelled,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn data(message: impl Into<Message>) -> Self {
        Self::Data(message.into())
    }

    pub fn estimation(message: impl Into<Message>) -> Self {
        Self::Estimation(message.into())
    }
}

/// An id in `python/hiddenpop/messages/en/core.toml`, which has the wording, and its arguments.
#[derive(Debug, Clone, PartialEq)]
pub struct Message {
    pub id: &'static str,
    pub numbers: Vec<(&'static str, f64)>,
    pub texts: Vec<(&'static str, String)>,
}

impl From<&'static str> for Message {
    fn from(id: &'static str) -> Self {
        Self { id, numbers: Vec::new(), texts: Vec::new() }
    }
}

impl Message {
    pub fn number(mut self, name: &'static str, value: f64) -> Self {
        self.numbers.push((name, value));
        self
    }

    pub fn text(mut self, name: &'static str, value: impl ToString) -> Self {
        self.texts.push((name, value.to_string()));
        self
    }
}
