namespace Shop;

public static class Prices
{
    public static int Total(int teas) => teas * 250;
}
