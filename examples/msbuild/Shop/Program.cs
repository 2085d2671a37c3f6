using Shop;

var version = typeof(Program).Assembly.GetName().Version!.ToString(3);
Console.WriteLine($"Shop {version}: three teas cost {Prices.Total(3)} cents.");
