#:project ../src/DeepLsmc.Reports/DeepLsmc.Reports.csproj
#:property PublishAot=false
#:property UsesLibtorch=true

// The first notebook's start, without a notebook: dotnet run example.cs
using DeepLsmc.Contracts;
using DeepLsmc.Markets;
using DeepLsmc.Reports;
using DeepLsmc.Valuation;

var market = new Gbm { Spot = 36, Rate = 0.06, Volatility = 0.2 };
var put = new VanillaOption { Right = OptionRight.Put, Strike = 40, Maturity = 1, Exercise = Exercise.Bermudan, Dates = 50 }.On(market);

var report = Report.Of(Lsmc.Price(put));
Console.Write(report.ToText());
report.Save("put.html");
