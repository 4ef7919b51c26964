"""All that hiddenpop says, as data. It becomes text last, for a language and a surface."""
