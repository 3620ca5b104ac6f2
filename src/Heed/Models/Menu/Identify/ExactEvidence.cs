using Heed.Data;

namespace Heed.Menu;

/// <summary>
/// The model's probabilities on its menus, and on copies of each: without one product, or with other values of what moves one
/// product's attention alone. All else stays as it was, the draws of the random terms too.
/// </summary>
internal sealed class ExactEvidence : MenuEvidence
{
    // Rows times draws, over all the copies.
    private const double Budget = 1e6;

    private readonly List<Offer> offers = [];
    private readonly Dictionary<(int Position, string? Lever), Tally> copies = [];
    private readonly Dictionary<int, double> attention = [];

    public ExactEvidence(MenuAverages averages, MenuIdentification question)
        : base(averages.System, averages.Purchases, question)
    {
        Menus menus = System.Menus;
        ILookup<int, (string Lever, int Position)> levers = DesignMoments
            .Neighbours(menus)
            .Select(row => (Key: KeyOf(row.Menu, row.Position), row.Position))
            .DistinctBy(row => (row.Key.Product, row.Key.Lever))
            .ToLookup(row => row.Key.Product, row => (row.Key.Lever, row.Position));
        List<Copy> planned = [];
        foreach (SampledMenu menu in averages.Sample(menus.Largest * levers.Max(own => own.Count()), Budget))
        {
            planned.Add(new Copy(menu));
            foreach (int position in menus.Positions(menu.Menu))
            {
                planned.AddRange(menus.Size(menu.Menu) > 1 ? [new Copy(menu, position)] : []);
                planned.AddRange(
                    from other in levers[menus.Product[position]]
                    where other.Lever != KeyOf(menu.Menu, position).Lever
                    select new Copy(menu, position, other.Lever, other.Position)
                );
            }
        }

        MenuSystem copied = System.On(Tabulate(planned));
        var draws = new SobolTastes(copied, averages.Seed, averages.Workers);
        var prediction = new Prediction(copied, draws, averages.Point, averages.Workers);
        foreach (int menu in copied.Menus.All)
        {
            Copy copy = planned[(int)Labels.AsNumber(copied.Menus.OccasionNames[copied.Menus.Occasion[menu]])!.Value];
            (int origin, int first) = (copy.Origin.Menu, copied.Menus.First(menu));
            double people = copy.Origin.Factor * averages.Visits(origin, 1),
                scale = people / (IsAmongBuyers ? prediction.Purchase[menu] : 1);
            var tally = new Tally(
                [.. copied.Menus.ProductsOn(menu)],
                [.. copied.Menus.Positions(menu).Select(position => scale * prediction.Probability[position])],
                people
            );
            if (copy.Position >= 0)
                copies[(copy.Position, copy.Lever)] = tally;
            foreach ((int k, int position) in copy.Position < 0 ? menus.Positions(origin).Index() : [])
            {
                offers.Add(new Offer(KeyOf(origin, position), position, tally));
                attention[position] = prediction.Attention[first + k];
            }
        }
    }

    public override bool IsExact => true;

    public override IReadOnlyList<Offer> Offers => offers;

    public override Tally[] Without(Offer[] alike) => CopiesOf(alike, null);

    public override Tally[] With(Offer[] alike, string lever) => CopiesOf(alike, lever);

    // Where people may buy nothing unseen, the bound is on buyers' attention, which the model does not report.
    public override double TrueAttention(Offer offer) =>
        IsAmongBuyers && System.HasOutside ? double.NaN : attention[offer.Position];

    private Tally[] CopiesOf(Offer[] alike, string? lever) =>
        [.. alike.Select(offer => copies.GetValueOrDefault((offer.Position, lever))).OfType<Tally>()];

    private MenuData Tabulate(List<Copy> planned)
    {
        Menus menus = System.Menus;
        (int Number, int Menu, int Position, int Donor)[] rows =
        [
            .. from copy in planned.Index()
            from position in menus.Positions(copy.Item.Origin.Menu)
            let isChanged = position == copy.Item.Position
            where !isChanged || copy.Item.Lever is not null
            select (copy.Index, copy.Item.Origin.Menu, position, isChanged ? copy.Item.Donor : position),
        ];
        Table choices = MenuTables.Take(menus.Choices, [.. rows.Select(row => menus.Row[row.Position])]);
        foreach (Column lever in Question.AttentionOnly.Select(name => menus.Choices.Find(name)).OfType<Column>())
            choices = choices.With(lever.Take([.. rows.Select(row => menus.Row[row.Donor])]));
        return new MenuData
        {
            Choices = choices
                .With("occasion", rows.Select(row => row.Number))
                .With("consumer", rows.Select(row => menus.Consumer[row.Menu])),
            Occasions = menus.Occasions is null
                ? null
                : MenuTables
                    .Take(menus.Occasions, [.. planned.Select(copy => menus.OccasionRow[copy.Origin.Menu])])
                    .With("occasion", Enumerable.Range(0, planned.Count)),
        };
    }

    /// <summary>A menu as it is; without the product at a position; or with that product's levers from a donor's row.</summary>
    private sealed record Copy(SampledMenu Origin, int Position = -1, string? Lever = null, int Donor = -1);
}
