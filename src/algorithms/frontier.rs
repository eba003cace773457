pub struct Frontier; pub struct FrontierPoint; pub fn frontier(){}
