namespace DeepLsmc.Files;

/// <summary>Helps with names that the user mistyped.</summary>
internal static class Spelling
{
    /// <summary>Names the nearest known word if one is near, and lists them all.</summary>
    public static string Suggest(string typed, IEnumerable<string> known, string what)
    {
        string[] words = [.. known];
        string lower = TextFile.Printable(typed).ToLowerInvariant();
        string? nearest = words
            .Where(word => IsNear(lower, word.ToLowerInvariant()))
            .MinBy(word => Distance(lower, word.ToLowerInvariant()));
        return (nearest is null ? "" : $"Did you mean {nearest}? ") + $"The {what} are {string.Join(", ", words)}.";
    }

    /// <summary>Short words are within two changes of each other even if they share no letter.</summary>
    public static bool IsNear(string typed, string word) =>
        (Distance(typed, word) <= Math.Max(2, word.Length / 3) && word.Intersect(typed).Any())
        || (typed.Length > 2 && word.Contains(typed));

    // Levenshtein's.
    private static int Distance(string a, string b)
    {
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        foreach (char letter in a)
        {
            int diagonal = row[0]++;
            for (int j = 1; j <= b.Length; j++)
                (diagonal, row[j]) = (row[j], Math.Min(Math.Min(row[j], row[j - 1]) + 1, diagonal + (letter == b[j - 1] ? 0 : 1)));
        }

        return row[^1];
    }
}
